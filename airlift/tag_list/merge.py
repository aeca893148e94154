"""Adding the rows that the site file can take, and saying what became of the others."""

import re
import tomllib
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import tomlkit
from pydantic import ValidationError

from airlift.tag_list.entries import Entry, entry_of
from airlift.tag_list.places import Numbering
from airlift.tag_list.rows import TagRow
from controller.site import SiteError
from controller.site.alarm_limits import limit_problems
from controller.site.explanation import explain
from controller.site.loading import located
from controller.site.problems import Key, Problem, Refusal, Section, shorten, suggest
from controller.site.text import parse_toml, read_site_text
from controller.site.wiring.addresses import sharing_problems
from controller.site.wiring.checks import wiring_problems
from controller.site.wiring.devices import Device
from controller.site.wiring.points import Output, Point, Signal
from drivers.logs.matching import folded, listed
from model.errors import AirliftError

GROUPS: dict[str, type[Signal | Output]] = {"signals": Signal, "outputs": Output}
_WRITTEN = (
    "The controller writes these in every scan. Each stays at 0 % until a loop, a step, an "
    "interlock, [safe_state] or an operator moves it. Remove any that the PLC drives itself."
)


class _Wiring(Section):
    """The rest of the file need not be valid yet: it may lack the signals that the list brings."""

    devices: dict[str, Device] = {}  # noqa: RUF012
    signals: dict[str, Signal] = {}  # noqa: RUF012
    outputs: dict[str, Output] = {}  # noqa: RUF012


@dataclass
class Merged:
    text: str = ""
    added: list[Entry] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


@dataclass
class _Candidate:
    row: TagRow
    notes: list[str] = field(default_factory=list)
    entry: Entry | None = None
    problem: Problem | None = None


def merge(
    site: Path, rows: list[TagRow], device_name: str | None, first_address: int | None
) -> Merged:
    text = read_site_text(site)
    wiring = _wiring(site, text)
    if device_name is None and len(wiring.devices) != 1:
        names = ", ".join(wiring.devices) or "add it under [devices] first"
        raise AirliftError(f"Say with --device which device serves the list: {names}.")
    device_name = device_name or next(iter(wiring.devices), "")
    if (device := wiring.devices.get(device_name)) is None:
        advice = suggest(device_name, wiring.devices) or "Add it under [devices] first."
        raise AirliftError(f"--device: {site} has no device '{shorten(device_name)}'. {advice}")
    merged, candidates = Merged(), [_Candidate(row) for row in rows]
    merged.notes += _choose_by_device(candidates, device_name, device)
    numbering = Numbering.of((c.row for c in candidates if not c.problem), device, first_address)
    taken = dict.fromkeys((*wiring.signals, *wiring.outputs), "in the site file")
    points: dict[Key, Any] = {}
    for each in (each for each in candidates if not each.problem):
        try:
            group, name, keys = entry_of(each.row, device, numbering, each.notes.append)
            if name in taken:
                raise Refusal(f"the name {name} is taken already, {taken[name]}")
            each.entry = Entry(group, name, {"device": device_name} | keys)
            points[group, name] = GROUPS[group].model_validate(each.entry.keys)
            taken[name] = f"by {each.row.place}"
        except Refusal as refusal:
            each.problem = refusal.problem
        except ValidationError as error:
            each.problem = explain(error, GROUPS[group])[0]
    problems = {each.key[:2]: each for each in reversed(list(_problems(wiring, points)))}
    for each in candidates:
        if each.entry and not each.problem and (problem := problems.get(each.entry[:2])):
            each.problem = problem._replace(key=problem.key[2:])
    _conclude(candidates, merged)
    merged.text = _with_entries(text, [each for each in candidates if not each.problem])
    return merged


def _wiring(site: Path, text: str) -> _Wiring:
    data, problems = parse_toml(text)
    if not problems:
        try:
            tables = {name: data[name] for name in _Wiring.model_fields if name in data}
            return _Wiring.model_validate(tables, context={"folder": site.parent})
        except ValidationError as error:
            problems = located(explain(error, _Wiring), text)
    raise SiteError(str(site), problems)


def _choose_by_device(candidates: list[_Candidate], name: str, device: Device) -> Iterator[str]:
    """One list may cover several devices. Yields a note if it cannot tell which rows to take."""
    ours = {folded(name), str(getattr(device, "device_id", name))}
    named = dict.fromkeys(text for each in candidates if (text := each.row.text("device")))
    if not ours.isdisjoint(map(folded, named)):
        for each in candidates:
            if (text := each.row.text("device")) and folded(text) not in ours:
                each.problem = Problem((), f"it is on the device '{shorten(text)}'")
    elif named:
        yield f"The list names the devices {listed([*named], 5)}. All rows were put on '{name}'."


def _problems(wiring: _Wiring, new: Mapping[Key, Any]) -> Iterator[Problem]:
    """By the site file's own checks."""
    old: dict[Key, Point] = {
        (group, name): point for group in GROUPS for name, point in getattr(wiring, group).items()
    }
    every: dict[Key, Any] = {**old, **new}
    signals, outputs = ({str(k[1]): v for k, v in every.items() if k[0] == g} for g in GROUPS)
    found = list(wiring_problems(wiring.devices, signals, outputs))
    yield from found
    faulty = {each.key[:2] for each in found}
    yield from limit_problems({k: v for k, v in signals.items() if ("signals", k) not in faulty})
    # Again with the file's own points first, so that a row is blamed for an overlap.
    placed = {key: point for key, point in every.items() if point.device in wiring.devices}
    yield from sharing_problems(wiring.devices, placed)


def _conclude(candidates: Iterable[_Candidate], merged: Merged) -> None:
    noted: dict[str, list[str]] = {}
    numbers = {}
    for each in candidates:
        tag = each.row.text("tag")
        numbers[id(each.row.numbers)] = each.row.numbers
        if each.problem:
            named = f"{each.row.place}, '{shorten(tag)}'" if tag else each.row.place
            merged.left_out.append(each.problem.describe(named))
        elif each.entry:
            merged.added.append(each.entry)
            is_idle = each.entry.group == "outputs" and "label" in each.entry.keys
            for note in dict.fromkeys([*each.notes, *[_WRITTEN] * is_idle]):
                noted.setdefault(note, []).append(tag)
    merged.notes += (f"{listed(tags, 3)}: {note}" for note, tags in noted.items())
    merged.notes += (note for each in numbers.values() for note in each.notes())


def _with_entries(text: str, candidates: list[_Candidate]) -> str:
    """Lines are only added, so the file keeps its comments and its layout."""
    lines, expected = text.rstrip("\n").split("\n"), tomllib.loads(text)
    for group in GROUPS:
        new = []
        for each in candidates:
            if each.entry and each.entry.group == group:
                new.append(_line(each.entry, each.row.text("tag")))
                expected.setdefault(group, {})[each.entry.name] = each.entry.keys
        heading = re.compile(rf"\s*\[\s*{group}\s*\]\s*(#.*)?")
        start = next((at for at, line in enumerate(lines) if heading.fullmatch(line)), None)
        if start is None:
            lines += ["", f"[{group}]", *new] if new else []
            continue
        later = range(start + 1, len(lines))
        end = next((at for at in later if lines[at].lstrip().startswith("[")), len(lines))
        while lines[end - 1].strip()[:1] in ("", "#"):  # these introduce the next table
            end -= 1
        lines[end:end] = new
    text = "\n".join(lines) + "\n"
    if parse_toml(text)[0] != expected:
        raise AirliftError("Put the site file's points under the headings [signals] and [outputs].")
    return text


def _line(entry: Entry, tag: str) -> str:
    keys = ", ".join(f"{k} = {tomlkit.item(v).as_string()}" for k, v in entry.keys.items())
    remark = "" if folded(tag) == folded(entry.name) else f"  # {shorten(tag)}"
    return f"{entry.name} = {{ {keys} }}{remark}"
