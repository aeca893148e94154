"""The signals and outputs that the controller knows by name."""

from typing import NamedTuple

from controller.phrases import phrase


class Kind(NamedTuple):
    label: str
    unit: str  # SI; "Pa" is absolute and "" is a fraction


SIGNALS = {
    "air_flow": Kind(phrase("Air flow"), "kg/s"),
    "air_pressure": Kind(phrase("Air pressure"), "Pa"),
    "mixer_pressure": Kind(phrase("Mixer pressure"), "Pa"),
    "slurry_flow": Kind(phrase("Slurry flow"), "m^3/s"),
    "concentration_lower": Kind(phrase("Lower consistometer"), ""),
    "concentration_upper": Kind(phrase("Upper consistometer"), ""),
    "feeder_speed": Kind(phrase("Feeder speed"), "1/s"),
    "separator_pressure": Kind(phrase("Separator pressure"), "Pa"),
    "separator_level": Kind(phrase("Separator level"), "m"),
    "discharge_flow": Kind(phrase("Discharge flow"), "m^3/s"),
    "hopper_level": Kind(phrase("Hopper level"), ""),
    "sump_level": Kind(phrase("Sump level"), "m"),
}

OUTPUTS = {
    "air_valve": Kind(phrase("Air valve"), ""),
    "feeder_command": Kind(phrase("Feeder"), ""),
    "vent_valve": Kind(phrase("Vent valve"), ""),
    "discharge_valve": Kind(phrase("Discharge valve"), ""),
}

SETPOINTS = {
    "solids_target": Kind(phrase("Solids target"), "kg/s"),
    "separator_pressure": Kind(phrase("Separator pressure"), "Pa"),
    "separator_level": Kind(phrase("Separator level"), "m"),
}
