"""Flags that the engineer's commands share, and quantities as they are typed."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from airlift.plot_files import check_plot_path
from model.errors import AirliftError

if TYPE_CHECKING:
    from model.methods.mines import PressurisedLift


def quantity_flag(name: str, explanation: str) -> Any:
    return typer.Option(name, help=explanation, metavar="QUANTITY")


def _one_format(context: typer.Context, chosen: bool) -> bool:
    if chosen and (context.params.get("as_json") or context.params.get("as_csv")):
        raise AirliftError("Choose --json or --csv, not both.")
    return chosen


def _plot_path(path: Path | None) -> Path | None:
    if path:
        check_plot_path(path)
    return path


SiteArgument = Annotated[
    str, typer.Argument(help="A site file, or the name of an example.", show_default=False)
]
JsonFlag = Annotated[
    bool, typer.Option("--json", help="Print JSON, in SI units.", callback=_one_format)
]
CsvFlag = Annotated[
    bool,
    typer.Option("--csv", help="Print the last table as CSV, in SI units.", callback=_one_format),
]
PlotFlag = Annotated[
    Path | None,
    typer.Option(
        "--plot", metavar="FILE", help="Draw it, as .png, .svg or .pdf.", callback=_plot_path
    ),
]
PressureFlag = Annotated[
    str | None,
    quantity_flag("--pressure", "At the riser's top, as '150 kPa abs'. Left out: the site's own."),
]


def quantity(flag: str, text: str, si_unit: str) -> float:
    from controller.site.problems import Refusal
    from controller.site.units import parse_quantity

    try:
        value = parse_quantity(text, si_unit)
    except Refusal as refusal:
        raise AirliftError(refusal.problem.describe(flag)) from None
    if value and not 1e-9 <= math.fabs(value) <= 1e9:
        raise AirliftError(
            f"{flag}: '{text}' is far too large or too small. Check the number and unit."
        )
    return value


def air_quantity(flag: str, text: str) -> float:
    """kg/s. A plain volume flow is one of free air, at 20 °C."""
    from controller.site.problems import Refusal
    from controller.site.units import parse_quantity
    from model.design.sizing import FREE_AIR_DENSITY

    try:
        parse_quantity(text, "m^3/s")
    except Refusal:
        return quantity(flag, text, "kg/s")
    return quantity(flag, text, "m^3/s") * FREE_AIR_DENSITY


def lengths(by_flag: dict[str, str]) -> list[float]:
    return [quantity(flag, text, "m") for flag, text in by_flag.items()]


def pressurised_lift(submergence: str, lift: str, extra_head: str) -> "PressurisedLift":
    from model.methods.mines import PressurisedLift

    heights = {"--submergence": submergence, "--lift": lift, "--extra-head": extra_head}
    return PressurisedLift(*lengths(heights))


def refuse_to_overwrite(path: Path) -> None:
    if path.exists():
        raise AirliftError(f"{path} exists already. Name another file with --output.")


def beside(given: str, site: Path, ending: str) -> Path:
    """A name for a changed copy: beside a site's own file, so that the files it names are found."""
    return (site.parent if site == Path(given) else Path()) / f"{site.stem}-{ending}.toml"
