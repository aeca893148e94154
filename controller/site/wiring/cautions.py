"""Wiring that loads, but does less than it seems to."""

from collections.abc import Iterator, Mapping

from controller.site.concentration import CONSISTOMETERS, Densities
from controller.site.history import HistorySection
from controller.site.parts import LiquidSection, SolidsSection
from controller.site.problems import Problem, Refusal
from controller.site.wiring.devices import Device, OpcUaDevice
from controller.site.wiring.points import (
    INTEGER_LIMITS,
    NE43_FAILED,
    Output,
    Signal,
)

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
