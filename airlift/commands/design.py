"""`airlift design`: from a duty to a site file."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from airlift.engineering import flags
from airlift.engineering.flags import air_quantity, quantity, quantity_flag
from airlift.examples import find_site

if TYPE_CHECKING:
    from airlift.engineering.answers import Answers
    from airlift.engineering.report import Report
    from model.plant import Solids

Output = Annotated[Path, typer.Option("--output", "-o", help="The site file to write.")]
Sizes = Annotated[
    list[str] | None,
    typer.Option(
        "--size",
        metavar="SIZE[=SHARE]",
        help="Of the particles, as '50 mm' or '20 mm=30 %'. Repeat for each class.",
    ),
]
Density = Annotated[str, quantity_flag("--density", "Of the solids.")]


class AirSourceChoice(StrEnum):
    BLOWER = "blower"
    JET = "jet"


def plain_lift(
    flow: Annotated[str, quantity_flag("--flow", "Of water, as '25 m3/h'.")],
    lift: Annotated[str, quantity_flag("--lift", "Of the outlet above the water.")],
    submergence: Annotated[str, quantity_flag("--submergence", "Of the mixer below the water.")],
    bore: Annotated[
        str | None, quantity_flag("--bore", "Left out: the one that needs the least air.")
    ] = None,
    output: Output = Path("lift-design.toml"),
    as_json: flags.JsonFlag = False,
    as_csv: flags.CsvFlag = False,
    plot: flags.PlotFlag = None,
) -> None:
    """A plain airlift for water: its bore, air, blower pressure and efficiency."""
    from airlift.engineering.design_report import add_lift_summary, save_design
    from model.design.lift import LiftDuty, design_lift

    flags.refuse_to_overwrite(output)
    duty = LiftDuty(
        flow=quantity("--flow", flow, "m^3/s"),
        lift=quantity("--lift", lift, "m"),
        submergence=quantity("--submergence", submergence, "m"),
        bore=quantity("--bore", bore, "m") if bore else None,
    )
    design = design_lift(duty)
    tables = {"setpoints": {"sump_level": design.plant.supply.length + duty.submergence}}
    name = f"Airlift of {3600 * duty.flow:.4g} m3/h over {duty.lift:.4g} m"
    report, answers = save_design(design, name, "tank", tables, output)
    add_lift_summary(report, answers, duty.flow)
    _show(report, answers, as_json, as_csv, plot)


def deep_sea(
    solids: Annotated[str, quantity_flag("--solids", "To be lifted, as '28 t/h'.")],
    depth: Annotated[str, quantity_flag("--depth", "Of the seabed.")],
    submergence: Annotated[
        str | None, quantity_flag("--submergence", "Of the mixer. Left out: a third of the depth.")
    ] = None,
    lift: Annotated[str, quantity_flag("--lift", "Of the outlet above the sea.")] = "20 m",
    fraction: Annotated[
        str, quantity_flag("--least-fraction", "Solids' share of the delivery, at capacity.")
    ] = "5 %",
    sizes: Sizes = None,
    density: Density = "2150 kg/m3",
    output: Output = Path("deep-sea-design.toml"),
    as_json: flags.JsonFlag = False,
    as_csv: flags.CsvFlag = False,
    plot: flags.PlotFlag = None,
) -> None:
    """A supply pipe and stepped riser that lift nodules on the least air. Sizes: 50 mm."""
    from airlift.engineering.design_report import save_design
    from model.design.deep_sea import SEA_WATER, DeepSeaDuty, design_deep_sea

    flags.refuse_to_overwrite(output)
    seabed = quantity("--depth", depth, "m")
    duty = DeepSeaDuty(
        solids_flow=quantity("--solids", solids, "kg/s"),
        solids=_solids(sizes or ["50 mm"], density),
        liquid=SEA_WATER,
        depth=seabed,
        submergence=quantity("--submergence", submergence, "m") if submergence else seabed // 3,
        lift=quantity("--lift", lift, "m"),
        least_fraction=quantity("--least-fraction", fraction, ""),
    )
    design = design_deep_sea(duty)
    setpoints = {"separator_pressure": design.separator_pressure, "separator_level": 2.0}
    tables = {"setpoints": {"solids_target": duty.solids_flow, **setpoints}}
    name = f"Deep-sea lift of {3.6 * duty.solids_flow:.4g} t/h from {seabed:g} m"
    _show(*save_design(design, name, "deep-sea", tables, output), as_json, as_csv, plot)


def mine(
    flow: Annotated[str, quantity_flag("--flow", "Into the sump, as '85 m3/h'.")],
    submergence: Annotated[str, quantity_flag("--submergence", "Of the mixer.")],
    lift: Annotated[str, quantity_flag("--lift", "Of the separator above the water.")],
    extra_head: Annotated[str, quantity_flag("--extra-head", "Of the consumer above that.")],
    source: Annotated[AirSourceChoice, typer.Option(help="Of the air.")] = AirSourceChoice.BLOWER,
    working_pressure: Annotated[
        str, quantity_flag("--working-pressure", "Of the mains air that drives a jet.")
    ] = "500 kPa abs",
    silt: Annotated[str, quantity_flag("--silt", "Solids' share of the volume.")] = "2 %",
    sizes: Sizes = None,
    density: Density = "2650 kg/m3",
    output: Output = Path("mine-design.toml"),
    as_json: flags.JsonFlag = False,
    as_csv: flags.CsvFlag = False,
    plot: flags.PlotFlag = None,
) -> None:
    """A pressurised airlift for a sump, with its blower or jet compressor. Sizes: 1 mm."""
    from airlift.engineering.design_report import save_design
    from model.design.mine import MineDuty, design_mine

    flags.refuse_to_overwrite(output)
    mains = quantity("--working-pressure", working_pressure, "Pa")
    duty = MineDuty(
        flow=quantity("--flow", flow, "m^3/s"),
        lift=flags.pressurised_lift(submergence, lift, extra_head),
        solids=_solids(sizes or ["1 mm"], density),
        silt=quantity("--silt", silt, ""),
        working_pressure=mains if source is AirSourceChoice.JET else None,
    )
    design = design_mine(duty)
    tables = {
        "control": {"scan_period": 0.1, "valve_stroke": 5.0},
        "setpoints": {
            "separator_pressure": design.separator_pressure,
            "separator_level": 0.9,
            "sump_level": design.plant.supply.length + duty.lift.submergence,
        },
    }
    name = f"Mine airlift of {3600 * duty.flow:.4g} m3/h with a {source}"
    _show(*save_design(design, name, f"mine-{source}", tables, output), as_json, as_csv, plot)


def injection(
    site: flags.SiteArgument,
    air: Annotated[str | None, quantity_flag("--air", "Left out: as `solve` chooses.")] = None,
    solids: Annotated[str | None, quantity_flag("--solids", "Left out: the site's target.")] = None,
    output: Output = Path("injection-design.toml"),
    as_json: flags.JsonFlag = False,
) -> None:
    """Place a site's two injection ports, and compare the gain with more air."""
    from airlift.engineering.design_report import save_ports
    from airlift.engineering.running import Running
    from controller.site import load_site

    flags.refuse_to_overwrite(output)
    loaded = load_site(source := find_site(site))
    running = Running.from_flags(loaded, solids, None, loaded.setpoints.solids_target)
    air_flow = air_quantity("--air", air) if air else running.sensible_air()[0]
    save_ports(running, air_flow, source, output).print(as_json)


def _solids(sizes: list[str], density: str) -> "Solids":
    """Classes without a share divide equally what the others leave."""
    from model.errors import AirliftError
    from model.plant import SizeClass, Solids

    pairs = [text.partition("=")[::2] for text in sizes]
    given = [quantity("--size", share, "") if share else None for _, share in pairs]
    left = (1 - sum(share or 0 for share in given)) / max(given.count(None), 1)
    shares = [left if share is None else share for share in given]
    if min(shares) <= 0 or abs(sum(shares) - 1) > 0.01:
        raise AirliftError("--size: each share must be above zero, and all must come to 100 %.")
    diameters = [quantity("--size", size, "m") for size, _ in pairs]
    classes = tuple(map(SizeClass, diameters, shares))
    return Solids(quantity("--density", density, "kg/m^3"), classes)


def _show(
    report: "Report", answers: "Answers", as_json: bool, as_csv: bool, plot: Path | None
) -> None:
    report.print(as_json, as_csv)
    if plot:
        from airlift.engineering.plots import profile_plot, save

        save(profile_plot(report.title, answers), plot)


def register(app: typer.Typer) -> None:
    group = typer.Typer(help="Design a plant for a duty, as a site file.", no_args_is_help=True)
    group.command("lift")(plain_lift)
    group.command("deep-sea")(deep_sea)
    group.command()(mine)
    group.command()(injection)
    app.add_typer(group, name="design")
