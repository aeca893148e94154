"""The standard signals, outputs and setpoints, and a reading of one."""

from typing import Literal, NamedTuple

from controller.records.phrases import phrase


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
    "suction_pressure": Kind(phrase("Suction pressure"), "Pa"),
    "blower_flow": Kind(phrase("Blower flow"), "kg/s"),
    "blower_speed": Kind(phrase("Blower speed"), "1/s"),
    "working_air_flow": Kind(phrase("Working air flow"), "kg/s"),
    "vacuum_pressure": Kind(phrase("Vacuum head pressure"), "Pa"),
    "injection_flow": Kind(phrase("Injection flow"), "m^3/s"),
    "wheel_speed": Kind(phrase("Paddle wheel speed"), "1/s"),
    "bleed_flow": Kind(phrase("Bleed air flow"), "kg/s"),
    "bleed_level": Kind(phrase("Bleed vessel level"), "m"),
    "riser_pressure": Kind(phrase("Riser top pressure"), "Pa"),
    "discharge_density": Kind(phrase("Discharge density"), "kg/m^3"),
    "belt_weigher": Kind(phrase("Belt weigher"), "kg/s"),
    "local_mode": Kind(phrase("Panel in Local"), ""),
    "emergency_stop_pressed": Kind(phrase("Emergency stop button"), ""),
}

OUTPUTS = {
    "air_valve": Kind(phrase("Air valve"), ""),
    "feeder_command": Kind(phrase("Feeder"), ""),
    "mouth_winch": Kind(phrase("Winch"), ""),
    "vent_valve": Kind(phrase("Vent valve"), ""),
    "discharge_valve": Kind(phrase("Discharge valve"), ""),
    "inlet_valve": Kind(phrase("Start-up inlet"), ""),
    "recycle_valve": Kind(phrase("Recycle valve"), ""),
    "bypass_valve": Kind(phrase("Blower bypass"), ""),
    "makeup_valve": Kind(phrase("Make-up air valve"), ""),
    "dump_valve": Kind(phrase("Dump valve"), ""),
    "vacuum_valve": Kind(phrase("Vacuum ejector valve"), ""),
    "injection_pump": Kind(phrase("Injection pump"), ""),
    "jet_cock": Kind(phrase("Jet cock"), ""),
    "bleed_valve": Kind(phrase("Bleed valve"), ""),
    "bleed_drain_valve": Kind(phrase("Bleed drain valve"), ""),
    "upper_mixer_valve": Kind(phrase("Upper mixer valve"), ""),
    "riser_gate": Kind(phrase("Riser gate"), ""),
    "supply_cock": Kind(phrase("Supply cock"), ""),
    "riser_air_valve": Kind(phrase("Riser air valve"), ""),
    "riser_vent_valve": Kind(phrase("Riser vent valve"), ""),
}

FEEDS = ("feeder_command", "mouth_winch")  # at 0, each lets no solids in

SETPOINTS = {
    "solids_target": Kind(phrase("Solids target"), "kg/s"),
    "delivery_target": Kind(phrase("Delivery target"), "m^3/s"),
    "sump_level": Kind(phrase("Sump level"), "m"),
    "separator_pressure": Kind(phrase("Separator pressure"), "Pa"),
    "separator_level": Kind(phrase("Separator level"), "m"),
}


Quality = Literal["good", "uncertain", "bad"]


class Reading(NamedTuple):
    value: float | None  # SI; None exactly when the quality is bad
    quality: Quality = "good"
    age: float = 0.0  # seconds since the device gave the value


UNKNOWN = Reading(None, "bad")
