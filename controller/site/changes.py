"""What differs between two versions of a site file, and what a running controller can take."""

import hashlib
import json
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from controller.site.concentration import CONSISTOMETERS, densities_of
from controller.site.document import Site
from controller.site.problems import Key
from controller.site.published import published
from controller.site.text import parse_toml

Settings = dict[str, str]  # by key, such as "riser[1].length": the value as text

# Sockets, threads and stores are made from these once, at the start.
_FIXED = (
    *("name", "control.scan_period", "process.main_output", "devices", "history", "hmi"),
    *("shifts", "callout", "ping", "scada", "mqtt"),
)
# The keys of a signal or an output that the field link does not read.
_NOT_WIRING = ("label", "frozen_check", "frozen_after", "low", "low_low", "high", "high_high")
_SECRET_URLS = ("callout", "ping")
_HIDDEN = "(hidden)"


class Change(NamedTuple):
    key: str
    old: str | None  # None: the key is not in the file
    new: str | None


def settings_of(text: str) -> Settings:
    """Every key of a valid site file. Of a secret, only a digest is kept."""
    settings = {}
    for key, value in _leaves((), parse_toml(text)[0]):
        shown = value if isinstance(value, str) else json.dumps(value, default=str)
        if key[0] in _SECRET_URLS and key[-1] == "url":
            shown = _HIDDEN + hashlib.sha256(shown.encode(errors="replace")).hexdigest()
        spelled = (f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in key)
        settings["".join(spelled).removeprefix(".")] = shown
    return settings


def changes_between(old: Mapping[str, str], new: Mapping[str, str]) -> list[Change]:
    def shown(value: str | None) -> str | None:
        return _HIDDEN if value and value.startswith(_HIDDEN) else value

    return [
        Change(key, shown(old.get(key)), shown(new.get(key)))
        for key in {**new, **old}
        if old.get(key) != new.get(key)
    ]


def needing_restart(old: Site, new: Site, changes: list[Change]) -> list[str]:
    """The keys that a reload cannot apply."""
    fixed = list(_FIXED)
    if any(
        name in old.signals and _read_as(old, name) != _read_as(new, name)
        for name in CONSISTOMETERS
    ):
        fixed += ["liquid.density", "solids.density"]
    if old.scada and published(old).keys() != published(new).keys():
        fixed += ["loops", "machines", "timers"]  # the SCADA server's nodes are made at the start
    prefixes = tuple(f"{name}{mark}" for name in fixed for mark in ".[")
    return [
        key for key, *_ in changes if key in fixed or key.startswith(prefixes) or _is_wiring(key)
    ]


def _read_as(site: Site, name: str) -> object:
    signal = site.signals.get(name)
    return signal and signal.conversion(name, densities_of(site.lift))


def _is_wiring(key: str) -> bool:
    table, *rest = key.split(".")
    return table in ("signals", "outputs") and len(rest) > 1 and rest[1] not in _NOT_WIRING


def _leaves(key: Key, value: object) -> Iterator[tuple[Key, object]]:
    if isinstance(value, dict) and value:
        for name, inner in value.items():
            yield from _leaves((*key, name), inner)
    elif isinstance(value, list) and value and all(isinstance(each, dict) for each in value):
        for index, inner in enumerate(value):
            yield from _leaves((*key, index), inner)
    else:
        yield key, value
