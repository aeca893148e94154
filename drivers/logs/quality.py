"""Columns of quality or status: which values each is about, and which of its codes are good."""

import re
from collections.abc import Callable, Collection

from controller.site.log import LogSection
from controller.site.problems import shorten
from controller.site.units import read_number
from drivers.logs.body import DataRows
from drivers.logs.headings import NO_COLUMN, Header, companions, unnumbered
from drivers.logs.matching import folded, listed
from drivers.logs.table import Cell, LogError, spelt

_MOST_CODES = 1000  # of one column; any further ones are bad
# Headings: of a flag that is set on good values, of one that is set on bad values, and of codes.
_SET_IF_GOOD = ("validity", "valid", "isvalid", "good", "isgood", "gültigkeit", "достоверность")
_SET_IF_BAD = ("questionable", "isquestionable", "bad", "isbad", "invalid")
_CODED = """quality qualitycode qualityflag qualitystatus opcquality dataquality dataintegrity qual
    qc qf qflag qualifier qualifiers flag flags status sts stat statuscode statusflag valuestatus
    qualität güte qualité calidad качество якість статус"""
# Only after a value's own name. Alone, these are about the plant.
_FAULTS = ("fault", "failure", "fail", "error", "err")
_OF_ONE_VALUE = ("q", "state", "st", "cd", *_FAULTS)
QUALITY_HEADINGS = (*_SET_IF_GOOD, *_SET_IF_BAD, *_CODED.split())
_GOOD = re.compile(r"\W*(?:status|ihopc)?(?:good|ok\b|valid\b|normal\b|gut\b|хорош|добр)").match
_BAD = re.compile(
    r"bad|uncertain|doubt|questionable|suspect|invalid|error|fail|fault|stale|time ?out|offline"
    r"|not connected|no data|schlecht|плох|поган"
).search
_FRACTION = re.compile(r"[-+]?\d*[.,]\d*[1-9]\d*").fullmatch
_YES, _NO = ("1", "-1", "true", "yes", "wahr"), ("0", "false", "no", "falsch")
_OWN_EXPORT = "quality."  # as `airlift export` begins a heading: 0 good, 1 uncertain, 2 bad
_FACTORYTALK_BAD = {"e", "u", "s", "d"}  # error, uninitialised, stale, disabled; blank is good
_OPC_GOOD = {128, *range(192, 220)}  # Siemens and PROFIBUS use 128 as well
_UA_NOT_GOOD = 1 << 30  # and above; written as a signed number, a bad status is negative
_SAY_WHICH = (
    "List the good ones, as in --format good=0,1 or good=blank, or give --column quality=none."
)

Judge = Callable[[list[Cell], bool], bool]


class Qualities:
    """Raises LogError if all that is said of a value is codes that could mean good or bad."""

    def __init__(self, header: Header, body: DataRows, options: LogSection) -> None:
        others = header.unclaimed()
        self._about = _find(header, others, options.columns.get("quality"))
        self.headings = {
            at: others.get(at, f"column {at + 1}")
            for own, shared in self._about.values()
            for at in own + shared
        }
        self._codes: dict[int, set[str]] = {at: set() for at in self.headings}
        for _, cells in body.rows() if self._codes else ():
            for at, seen in self._codes.items():
                if len(seen) < _MOST_CODES:
                    seen.add(spelt(cells[at]))
        for at in [at for at, codes in self._codes.items() if any(map(_FRACTION, codes))]:
            del self._codes[at], self.headings[at]  # a measurement, such as a loop's error
        # Like columns are read together: a dead signal's 0 is bad where its neighbour has 192.
        kinds = {at: _kind(heading) for at, heading in self.headings.items()}
        pooled: dict[str, set[str]] = {}
        for at, codes in self._codes.items():
            pooled.setdefault(kinds[at], set()).update(codes)
        self._good: dict[int, set[str]] = {}
        self._doubts: dict[int, str] = {}
        for at, codes in self._codes.items():
            if (good := _good_codes(kinds[at], pooled[kinds[at]], options.good)) is None:
                found = listed(sorted(codes), 8)
                self._doubts[at] = f"'{shorten(self.headings[at])}' has {found}"
            else:
                self._good[at] = good & codes
        for own, shared in self._about.values():
            doubts = [self._doubts[at] for at in own + shared if at in self._doubts]
            if doubts and not self._good.keys() & {*own, *shared}:
                raise LogError(f"it is not known which codes are good: {doubts[0]}", _SAY_WHICH)

    @property
    def understood(self) -> Collection[int]:
        return self._good.keys()

    def positions(self, name: str) -> list[int]:
        return [at for each in self._about[name] for at in each if at in self._good]

    def judge(self, name: str) -> Judge | None:
        """Tells from a row, and whether the value's cell is blank, if the value is marked bad."""
        own, shared = ([at for at in each if at in self._good] for each in self._about[name])
        good, every = self._good, own + shared

        def is_bad(cells: list[Cell], blank: bool) -> bool:
            return any(spelt(cells[at]) not in good[at] for at in (own if blank else every))

        return is_bad if every else None

    def notes(self) -> list[str]:
        notes = [
            f"The codes were not used: {doubt}. {_SAY_WHICH}" for doubt in self._doubts.values()
        ]
        read_as: dict[str, dict[str, None]] = {}  # each reading, with its headings once each
        for at, good in self._good.items():
            kinds = {"good": good, "bad": self._codes[at] - good}
            said = [
                f"{listed(sorted(codes), 8)} as {kind}" for kind, codes in kinds.items() if codes
            ]
            read_as.setdefault(" and ".join(said), {})[self.headings[at]] = None
        notes += [f"In {listed(list(each), 3)}, read {said}." for said, each in read_as.items()]
        return list(dict.fromkeys(notes))


def _find(
    header: Header, others: dict[int, str], told: str | None
) -> dict[str, tuple[list[int], list[int]]]:
    """For each column of values, the positions of its own qualities and of the whole row's."""
    words: tuple[str, ...] = (
        () if told == NO_COLUMN else (folded(told),) if told else QUALITY_HEADINGS
    )
    words += ("state",) if header.labels and not told else ()
    bare = [at for at, text in others.items() if unnumbered(text) in words or folded(text) in words]
    own = {
        name: companions(column, others, (*words, *_OF_ONE_VALUE) if words and not told else words)
        for name, column in header.columns.items()
    }
    if told not in (None, NO_COLUMN) and not (bare or any(own.values())):
        raise LogError(f"no column is headed '{shorten(told or '')}'", line=header.line)
    if not told and (header.labels or len(others) == 1):  # under any heading
        named = {*bare, *(at for positions in own.values() for at in positions)}
        bare += [at for at in others if at not in named and _holds_qualities(header, at)]
    names = [unnumbered(others[at]) for at in bare]
    shared = [at for at, name in zip(bare, names, strict=True) if names.count(name) == 1]
    # A heading that repeats follows its own value, unless the row begins with one and ends without.
    repeated = [at for at in bare if at not in shared]
    no_values = {-1, *(at for clock in header.clocks.values() for at in clock.positions)}
    leads = repeated and repeated[0] - 1 in no_values and repeated[-1] + 1 < len(header.cells)
    for name, column in header.columns.items():
        way = -1 if leads else 1
        at = column.position + way
        while at in bare:
            own[name] += [] if at in shared else [at]
            at += way
        is_free = at in others or header.cells[at : at + 1] == [""]
        if not (told or own[name] or header.labels) and is_free and _holds_qualities(header, at):
            own[name].append(at)
    return {name: (positions, shared) for name, positions in own.items()}


def _kind(heading: str) -> str:
    """The word in a heading that makes it one of qualities."""
    if heading.startswith(_OWN_EXPORT):
        return _OWN_EXPORT
    name = folded(heading).rstrip("0123456789")
    words = (*QUALITY_HEADINGS, *_FAULTS)
    return max(
        (word for word in words if name.startswith(word) or name.endswith(word)),
        key=len,
        default=name,
    )


def _holds_qualities(header: Header, position: int) -> bool:
    cells = [cell.casefold() for cell in header.first_cells(position) if cell]
    usual = sum(
        bool(_GOOD(cell) or _BAD(cell) or (header.labels and cell == "192")) for cell in cells
    )
    return bool(header.labels or any("good" in cell for cell in cells)) and usual > len(cells) / 2


def _good_codes(heading: str, codes: Collection[str], told: str | None) -> set[str] | None:
    """Those of a column's codes that mean good; None if that cannot be told."""
    good = _good_among(heading, set(map(_plain, codes)) - {""}, "" in codes, told)
    return None if good is None else {code for code in codes if not code or _plain(code) in good}


def _good_among(
    heading: str, codes: set[str], has_blanks: bool, told: str | None
) -> set[str] | None:
    if heading.endswith((*_SET_IF_BAD, *_FAULTS)) and codes <= {*_YES, *_NO}:
        return set(_NO)
    if told is not None:
        return {_plain(code.strip()) for code in told.split(",")}
    if heading == _OWN_EXPORT and codes <= {"0", "1", "2"}:
        return {"0"}
    if words := {code for code in codes if _GOOD(code)}:
        return words
    numbers = {code: int(code) for code in codes if re.fullmatch(r"-?[0-9]{1,10}", code)}
    values = set(numbers.values())
    is_opc_da = values & _OPC_GOOD or (values and "opcquality" in heading)
    if is_opc_da and max(values) < 1 << 16:  # good is the top bit of the low byte
        return {
            code
            for code, number in numbers.items()
            if 128 <= number < 256 or (number > 0 and number & 0xFF in _OPC_GOOD)
        }
    if heading.endswith(_SET_IF_GOOD) or ("true" in codes and "qual" in heading):
        return set(_YES)
    if all(map(_BAD, codes)) or (
        codes <= _FACTORYTALK_BAD and heading in ("sts", "status") and has_blanks
    ):
        return set()
    if any(not 0 <= number < _UA_NOT_GOOD for number in values):  # OPC UA, or PI's status
        return {code for code, number in numbers.items() if 0 <= number < _UA_NOT_GOOD}
    # 0 is good in one historian and bad in the next. Alone in a whole log, it is the usual state.
    return codes if codes in ({"0"}, {"1"}) else None


def _plain(code: str) -> str:
    """One spelling for 192, 192.0 and 0xC0, and for Good and GOOD."""
    if re.fullmatch(r"(?i)0x[0-9a-f]{1,8}", code):
        return str(int(code, 16))
    number = read_number(code.replace(",", "."), ".")
    return code.casefold() if number is None else spelt(number)
