"""`airlift method`: the published hand methods."""

from typing import Annotated

import typer

from airlift.engineering.flags import (
    CsvFlag,
    JsonFlag,
    lengths,
    pressurised_lift,
    quantity,
    quantity_flag,
)

Submergence = Annotated[str, quantity_flag("--submergence", "Of the mixer.")]
Lift = Annotated[str, quantity_flag("--lift", "Of the riser's top above the water.")]
ExtraHead = Annotated[str, quantity_flag("--extra-head", "Of the separator's pressure.")]
Diameter = Annotated[str, quantity_flag("--diameter", "Of the riser, for the full model.")]


def pressurised(
    submergence: Submergence = "10 m",
    lift: Lift = "5 m",
    extra_head: ExtraHead = "2 m",
    diameter: Diameter = "150 mm",
    as_json: JsonFlag = False,
    as_csv: CsvFlag = False,
) -> None:
    """Air and efficiency of a pressurised airlift."""
    from airlift.engineering.mine_methods import pressurised_report

    heights = pressurised_lift(submergence, lift, extra_head)
    pressurised_report(heights, quantity("--diameter", diameter, "m")).print(as_json, as_csv)


def blowers(
    suction: Annotated[str, quantity_flag("--suction", "The separator's.")] = "125 kPa abs",
    ratio: Annotated[float, typer.Option(help="Submergence ratio of the ordinary lift.")] = 0.3,
    as_json: JsonFlag = False,
    as_csv: CsvFlag = False,
) -> None:
    """A pressurised airlift on each of five radial blowers."""
    from airlift.engineering.mine_methods import blowers_report

    blowers_report(quantity("--suction", suction, "Pa"), ratio).print(as_json, as_csv)


def jet(
    submergence: Submergence = "10 m",
    lift: Lift = "5 m",
    extra_head: ExtraHead = "2 m",
    diameter: Diameter = "150 mm",
    working_pressure: Annotated[
        str, quantity_flag("--working-pressure", "Of the mains air.")
    ] = "500 kPa abs",
    as_json: JsonFlag = False,
    as_csv: CsvFlag = False,
) -> None:
    """The working air that a jet compressor saves."""
    from airlift.engineering.mine_methods import jet_report

    heights = pressurised_lift(submergence, lift, extra_head)
    mains = quantity("--working-pressure", working_pressure, "Pa")
    jet_report(heights, quantity("--diameter", diameter, "m"), mains).print(as_json, as_csv)


def geothermal(
    flow: Annotated[str, quantity_flag("--flow", "Of water.")] = "500 m3/day",
    submergence: Submergence = "160 m",
    void: Annotated[float, typer.Option(help="Air's share of the mixture's volume.")] = 0.5,
    casing: Annotated[str, quantity_flag("--casing", "Its bore.")] = "126 mm",
    tube_inside: Annotated[str, quantity_flag("--tube-inside", "Of the air tube.")] = "40 mm",
    tube_outside: Annotated[str, quantity_flag("--tube-outside", "Of the air tube.")] = "50 mm",
    as_json: JsonFlag = False,
    as_csv: CsvFlag = False,
) -> None:
    """Gas lift of a hot well, against a submersible pump."""
    from airlift.engineering.well_methods import geothermal_report
    from model.methods.wells import GasLift

    depth = quantity("--submergence", submergence, "m")
    well = GasLift(quantity("--flow", flow, "m^3/s"), depth, void)
    bores = {"--casing": casing, "--tube-inside": tube_inside, "--tube-outside": tube_outside}
    geothermal_report(well, well.plant(*lengths(bores))).print(as_json, as_csv)


def vacuum(
    lift: Lift = "20 m",
    vacuum_head: Annotated[str, quantity_flag("--vacuum-head", "Over the outlet.")] = "3 m",
    jet_head: Annotated[str, quantity_flag("--jet-head", "Of the nozzle's jet.")] = "1 m",
    losses: Annotated[str, quantity_flag("--losses", "In the riser, as mixture.")] = "0 m",
    diameter: Diameter = "65 mm",
    as_json: JsonFlag = False,
    as_csv: CsvFlag = False,
) -> None:
    """The pipe and pressure that ejectors save an airlift."""
    from airlift.engineering.well_methods import vacuum_report
    from model.methods.wells import VacuumLift

    heads = {"--lift": lift, "--vacuum-head": vacuum_head, "--jet-head": jet_head}
    airlift = VacuumLift(*lengths(heads | {"--losses": losses}))
    vacuum_report(airlift, quantity("--diameter", diameter, "m")).print(as_json, as_csv)


def register(app: typer.Typer) -> None:
    group = typer.Typer(help="Published hand methods, beside the full model.", no_args_is_help=True)
    for method in (pressurised, blowers, jet, geothermal, vacuum):
        group.command()(method)
    app.add_typer(group, name="method")
