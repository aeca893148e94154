"""The tags of a long log, which has a row for each value, and which of them are wanted."""

import re
from collections.abc import Mapping

from controller.site.problems import closest, shorten
from drivers.logs.body import DataRows
from drivers.logs.headings import LONG, Header
from drivers.logs.matching import LogColumn, Wanted, column_at, folded, listed, match_names
from drivers.logs.table import TAG_PARTS, Cell, LogError, spelt

_MOST_TAGS = 100_000
# WinCC's own rows: the runtime stopped, or lost its connection. Its other $RT_ rows say nothing.
OUTAGES = ("$RT_OFF$", "$RT_DIS$", "$RT_ERR$")
_NAME = re.compile(r"(?!.*\d:\d\d)(.*[^\W\d]{2}|[^\W\d]).*").fullmatch


def _may_be_tags(cells: list[str]) -> bool:
    """Names, or whole numbers that come again."""
    numbered = all(map(str.isdigit, cells)) and len(set(cells)) <= len(cells) / 2
    return bool(cells) and (numbered or all(map(_NAME, cells)))


def mixed_sources(body: DataRows, others: dict[int, str]) -> list[str]:
    """A note for each column of a wide log that shows its rows to come from several sources."""
    notes = []
    for at, heading in others.items():
        if folded(heading) in ("tag", "device", "host", *LONG["tag"].aliases):
            names = filter(None, (spelt(cells[at]) for _, cells in body.rows()))
            first = next(names, "")
            if second := next((name for name in names if name != first), None):
                notes.append(
                    f"'{shorten(heading)}' has {listed([first, second])}, but all rows were read "
                    "as one plant's. If they are not, export each by itself."
                )
    return notes


class Tags:
    """Raises LogError unless each signal that is named, and at least one, has just one tag."""

    def __init__(
        self,
        header: Header,
        body: DataRows,
        others: dict[int, str],
        wanted: Mapping[str, Wanted],
        mapping: Mapping[str, str],
    ) -> None:
        labels, self._value = header.labels or {}, header.columns["value"]
        self.positions = [column.position for column in labels["tag"]]
        if not self.positions and "tag" not in mapping:  # under a heading that is not known
            self.positions = [at for at in others if _may_be_tags(header.first_cells(at))]
        self._if_not_tags = "" if labels["tag"] else " If they are not tags: --column tag=none."
        self._units = self._survey(body, [column.position for column in labels["unit"]])
        self._all = [tag for tag in self._units if not tag.startswith("$RT_")]
        if not self._all:
            raise LogError("there are no rows of data below the headings", line=header.line)
        self.columns = self._pick(wanted, mapping)  # whose headings are tags

    def of(self, cells: list[Cell]) -> str:
        return TAG_PARTS.join([spelt(cells[at]) for at in self.positions]) or self._value.heading

    def unit_of(self, column: LogColumn) -> str | None:
        units = sorted(self._units[column.heading] - {""})
        if len(units) > 1:
            cause = f"the tag '{shorten(column.heading)}' has several units, {listed(units)}"
            raise LogError(cause, "Split the file where the unit changes.")
        return units[0] if units else None

    def unused(self) -> list[str]:
        used = {column.heading for column in self.columns.values()}
        return [tag for tag in self._all if tag not in used]

    def _survey(self, body: DataRows, unit_positions: list[int]) -> dict[str, set[str]]:
        units: dict[str, set[str]] = {}
        for line, cells in body.rows():
            if (stated := units.get(tag := self.of(cells))) is None:
                stated = units[tag] = set()
                if len(units) > _MOST_TAGS:
                    cause = f"the log has more than {_MOST_TAGS:,} tags"
                    raise LogError(cause, "Name their column: --column tag=HEADING.", line)
            if unit_positions and len(stated) < 3:  # enough to show two, and a blank
                stated.add(spelt(cells[unit_positions[0]]))
        return units

    def _pick(
        self, wanted: Mapping[str, Wanted], mapping: Mapping[str, str]
    ) -> dict[str, LogColumn]:
        """By a tag's whole name, or else by a part of it, or else by the heading of the values."""
        whole = [(tag, tag) for tag in self._all]
        parts = [(tag, part) for tag in self._all for part in tag.split(TAG_PARTS)]
        ends = [(tag, re.split(r"[\\./]", part)[-1]) for tag, part in parts]
        picked: dict[str, LogColumn] = {}
        for names in (whole, parts, ends, [(tag, self._value.heading) for tag in self._all]):
            spellings = {at: name for at, (_, name) in enumerate(names)}
            used = {column.heading for column in picked.values()}
            for name, found in match_names(spellings, wanted, mapping).items():
                tags = list(dict.fromkeys(names[each.position][0] for each in found))
                if name in picked or (name not in mapping and used.issuperset(tags)):
                    continue
                if len(tags) > 1:
                    cause = f"{len(tags)} tags may be {name}: {listed(tags)}"
                    raise LogError(
                        cause, f"Pick one: --column '{name}=TAG [UNIT]'.{self._if_not_tags}"
                    )
                unit = found[0].unit or column_at(0, tags[0]).unit or self._value.unit
                picked[name] = found[0]._replace(
                    position=self._value.position,
                    heading=tags[0],
                    unit=unit,
                    told_unit=found[0].told_unit or self._value.told_unit,
                )
        for name in sorted(mapping.keys() & wanted.keys() - picked.keys()):
            meant = closest(mapping[name].partition(" [")[0], self._all)
            advice = f"Did you mean '{shorten(meant)}'? " if meant else ""
            cause = f"no tag is named '{shorten(mapping[name])}'"
            advice += f"The tags are {listed(self._all)}."
            raise LogError(cause, advice if self.positions else "No column of tags was found.")
        if not picked:
            cause = f"no tag is a signal's name: found {listed(self._all)}"
            raise LogError(cause, "Name each signal's tag: --column 'air_flow=TAG [kg/s]'.")
        return {name: picked[name] for name in wanted if name in picked}
