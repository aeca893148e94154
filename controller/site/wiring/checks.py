"""What is wrong, or only suspect, in the devices, signals and outputs."""

import re
from collections.abc import Collection, Iterator, Mapping
from difflib import get_close_matches

from controller.records.signals import OUTPUTS, SIGNALS
from controller.site.concentration import CONSISTOMETERS, Densities
from controller.site.parts import LiquidSection, SolidsSection
from controller.site.problems import Key, Problem, Refusal, suggest
from controller.site.services import HistorySection
from controller.site.wiring.addresses import address_problems, sharing_problems
from controller.site.wiring.devices import Device, OpcUaDevice
from controller.site.wiring.panel import is_plc_heartbeat
from controller.site.wiring.points import (
    INTEGER_LIMITS,
    NE43_FAILED,
    Output,
    Point,
    Signal,
    is_heartbeat,
)

NAME = re.compile(r"[a-z][a-z0-9_]{0,62}")  # of anything that a site declares
# Release 0.1 accepted names of the site's own that are close to these.
_ADDED_LATER = (
    "discharge_density",
    "belt_weigher",
    "local_mode",
    "emergency_stop_pressed",
    "mouth_winch",
)
_SCALING_KEYS = {"unit", "scale", "offset", "raw", "range"}


def wiring_problems(
    devices: Mapping[str, Device], signals: Mapping[str, Signal], outputs: Mapping[str, Output]
) -> Iterator[Problem]:
    placed: dict[Key, Point] = {}
    tables: list[tuple[str, Mapping[str, Signal | Output], Collection[str]]] = [
        ("signals", signals, SIGNALS),
        ("outputs", outputs, [*OUTPUTS, "heartbeat"]),
    ]
    for table, points, standard in tables:
        for name, point in points.items():
            found = list(address_problems(point, devices))
            if not found:
                placed[table, name] = point
            if mistake := _name_problem(name, point, standard, points):
                found.append(mistake)
            elif isinstance(point, Signal):
                found += [*_signal_problems(name, point), *_factor_problems(point, signals)]
            elif name in signals:
                found.append(Problem((), "a signal has this name too"))
            else:
                found += _output_problems(name, point)
            yield from (each._replace(key=(table, name, *each.key)) for each in found)
    yield from sharing_problems(devices, placed)


def _follows_a_pattern(name: str, point: Point) -> bool:
    if isinstance(point, Output):
        return is_heartbeat(name)
    return is_plc_heartbeat(name) or name.removesuffix("_position") in OUTPUTS.keys() - {name}


def _name_problem(
    name: str, point: Point, standard: Collection[str], mapped: Collection[str]
) -> Problem | None:
    well_formed = NAME.fullmatch(name)
    if name in standard or (well_formed and _follows_a_pattern(name, point)):
        return None
    if name in SIGNALS or name in OUTPUTS or name == "heartbeat":
        return Problem((), f"this belongs under [{'signals' if name in SIGNALS else 'outputs'}]")
    if not point.label:
        advice = f"{suggest(name, standard)} A name of the site's own needs a label."
        return Problem((), "this is not a standard name", advice)
    # A label does not excuse a typing mistake that leaves a standard name unmapped.
    absent = [
        known
        for known in standard
        if known not in mapped and known not in _ADDED_LATER and f"{known}_" not in name
    ]
    if meant := get_close_matches(name.lower(), absent, n=1, cutoff=0.88):
        cause = "this is too close to a standard name to be the site's own"
        return Problem((), cause, suggest(name, meant))
    if not well_formed or is_heartbeat(name):
        advice = "Use small letters, digits and underscores, and do not begin with heartbeat."
        return Problem((), "this cannot be a name", advice)
    return None


def _signal_problems(name: str, signal: Signal) -> Iterator[Problem]:
    if name in SIGNALS and SIGNALS[name].unit and not signal.unit:
        example = SIGNALS[name].unit.replace("Pa", "bar gauge")
        yield Problem((), "unit is missing", f'Give the device\'s, as in unit = "{example}".')
        return
    if name in CONSISTOMETERS:  # their units need the site's densities: see cautions.py
        return
    try:
        signal.conversion(name)
    except ValueError as error:
        yield Problem(("unit",), str(error))


def _factor_problems(signal: Signal, signals: Mapping[str, Signal]) -> Iterator[Problem]:
    if signal.scaled_by is None:
        return
    key, name = signal.scaled_by
    if (factor := signals.get(name)) is None:
        advice = f"{suggest(name, signals)} Map the factor as a signal of the site's own."
        yield Problem((key,), "there is no such signal", advice.strip())
    elif name in SIGNALS or factor.scaled_by or factor.unit or factor.data_type == "bool":
        yield Problem((key,), f"'{name}' must be a plain number of the site's own, with no unit")
    elif factor.device != signal.device:
        yield Problem((key,), f"'{name}' must be on the same device, to be read at the same time")


def _output_problems(name: str, output: Output) -> Iterator[Problem]:
    if is_heartbeat(name):
        for key in sorted(output.model_fields_set & _SCALING_KEYS):
            yield Problem((key,), f"a heartbeat is a plain counter, and takes no {key}")
        return
    if output.timeout is not None:
        yield Problem(("timeout",), "only a heartbeat has a timeout")
    try:
        to_fraction = output.conversion(name)
    except ValueError as error:
        yield Problem(("unit",), str(error), 'Use "%", or give range: the values at 0 and 100 %.')
        return
    if output.data_type in INTEGER_LIMITS:
        ends = sorted(round(output.scaling.from_si(to_fraction.from_si(x)), 6) for x in (0, 1))
        low, high = INTEGER_LIMITS[output.data_type]
        travel = f"its travel is {ends[0]:g} to {ends[1]:g} in the device"
        if ends[0] < low or ends[1] > high:
            yield Problem((), f"{travel}, which a {output.data_type} cannot hold")
        elif name in OUTPUTS and output.data_type != "bool" and ends[1] - ends[0] < 2:
            yield Problem((), f"{travel}, so it could only be shut or open", "Give unit or scale.")


_MOST_NAMED = 8


def consistometers_convert(
    signals: Mapping[str, Signal], liquid: LiquidSection, solids: SolidsSection | None
) -> Iterator[Problem]:
    densities = Densities(liquid.density, solids.density) if solids else None
    for name in (name for name in CONSISTOMETERS if name in signals):
        try:
            signals[name].conversion(name, densities)
        except Refusal as refusal:
            yield refusal.problem._replace(key=("signals", name, "unit"))


def loops_show_a_break(signals: Mapping[str, Signal]) -> Iterator[Problem]:
    for name, signal in signals.items():
        limits = INTEGER_LIMITS.get(signal.data_type or "")
        failed = signal.raw_at(NE43_FAILED[0])
        if signal.ne43 and not signal.invalid and limits and failed < limits[0]:
            yield Problem(
                ("signals", name, "ne43"),
                f"a broken loop cannot show: 3.6 mA would be {failed:.0f},"
                f" which a {signal.data_type} cannot hold",
                "Use a signed type if the card has one, or give its fault code in invalid.",
                warning=True,
            )


def addresses_count_from_zero(
    devices: Mapping[str, Device], signals: Mapping[str, Signal], outputs: Mapping[str, Output]
) -> Iterator[Problem]:
    """Only a warning, once for each table of a device: some devices do use such addresses."""
    suspects: dict[tuple[str, str], list[Problem]] = {}
    for group, points in (("signals", signals), ("outputs", outputs)):
        for name, point in points.items():
            if meant := point.meant_address(devices.get(point.device)):
                place = 'table = "{}", address = {}'.format(*meant)
                cause = f"{point.address} looks like a manual's number for {place}"
                problem = Problem((group, name, "address"), cause, warning=True)
                suspects.setdefault((point.device, meant[0]), []).append(problem)
    for first, *others in suspects.values():
        named = ", ".join(str(other.key[1]) for other in others[:_MOST_NAMED])
        more = f" and {len(others) - _MOST_NAMED} more" * (len(others) > _MOST_NAMED)
        also = f"Check {named}{more} too. " * bool(others)
        yield first._replace(advice=f"{also}If it is right, give the device high_addresses = true.")


def logins_are_protected(devices: Mapping[str, Device]) -> Iterator[Problem]:
    for name, device in devices.items():
        if isinstance(device, OpcUaDevice) and device.user and device.security == "None":
            cause = "without security only the password is encrypted, and no message is signed"
            advice = "Set security if the server offers it."
            if not device.server_certificate:
                advice += " Otherwise give server_certificate, so that no other server can read it."
            yield Problem(("devices", name, "user"), cause, advice, warning=True)


def influx_takes_the_login(history: HistorySection) -> Iterator[Problem]:
    if (server := history.influxdb) and server.user and server.version == 2:
        yield Problem(
            ("history", "influxdb", "user"),
            "the write API of InfluxDB 2 takes only tokens",
            "Use token_env or token_file, unless a proxy checks this login.",
            warning=True,
        )


CHECKS = (
    consistometers_convert,
    loops_show_a_break,
    addresses_count_from_zero,
    logins_are_protected,
    influx_takes_the_login,
)
