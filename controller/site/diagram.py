"""The tables [diagram.NAME]: equipment that the overview draws beyond a lift's own."""

from collections.abc import Iterator, Mapping
from typing import Literal

from pydantic import Field

from controller.site.problems import Problem, Section, shorten, suggest
from controller.site.wiring import Output, Signal, is_heartbeat

Symbol = Literal[
    "vessel", "pump", "blower", "valve", "heater", "motor", "conveyor", "crusher", "end"
]


class DiagramItem(Section):
    """A piece of equipment on the overview, besides a lift's own."""

    label: str = Field(min_length=1, max_length=40, description="Written beside the symbol.")
    symbol: Symbol = Field(description="An `end` is where a line comes from or goes to.")
    column: int = Field(ge=1, le=3, strict=True, description="From the left.")
    row: int = Field(ge=1, le=12, strict=True, description="From the top.")
    to: tuple[str, ...] = Field((), description="The items to which its liquid or solids go.")
    gas_to: tuple[str, ...] = Field((), description="The same for gas, in a thin line.")
    tags: tuple[str, ...] = Field((), description="Its signals and outputs.")
    level: str | None = Field(None, description="A signal whose `range` fills the vessel.")


def diagram_problems(
    diagram: Mapping[str, DiagramItem], signals: Mapping[str, Signal], outputs: Mapping[str, Output]
) -> Iterator[Problem]:
    tags = [*signals, *(name for name in outputs if not is_heartbeat(name))]
    ranged = [name for name, signal in signals.items() if signal.range]
    taken: dict[tuple[int, int], str] = {}
    for name, item in diagram.items():
        if (other := taken.setdefault((item.column, item.row), name)) != name:
            yield Problem(("diagram", name, "row"), f"'{shorten(other)}' stands in this place")
        others = [each for each in diagram if each != name]
        for key, given, what, known in (
            ("to", item.to, "other item", others),
            ("gas_to", item.gas_to, "other item", others),
            ("tags", item.tags, "signal or output", tags),
            ("level", [item.level] if item.level else [], "signal with a range", ranged),
        ):
            for unknown in (each for each in given if each not in known):
                cause = f"there is no {what} named '{shorten(unknown)}'"
                yield Problem(("diagram", name, key), cause, suggest(unknown, known))
