"""Regenerate the tables and plots of docs/validation.md: python -m benchmarks.validation [DATA]"""

import sys
from pathlib import Path

from airlift.engineering.plots import save
from benchmarks.validation import plots, public
from tests.support.validation import deep_sea, methods, rigs
from tests.support.validation.checks import table

DOCS = Path(__file__).parents[2] / "docs"


def main() -> None:
    folder = Path(sys.argv[1]) if len(sys.argv) > 1 else None
    if folder and (missing := [name for name in public.FILES if not (folder / name).is_file()]):
        sys.exit(f"{folder} lacks {', '.join(missing)}.")
    tables = {
        "pressurised-rig": rigs.pressurised_checks(),
        "sphere": rigs.sphere_checks(),
        "mine": methods.mine_checks(),
        "hand-methods": methods.table_checks(),
        "base-design": deep_sea.base_design_checks(),
        "supply-pipe": deep_sea.supply_pipe_checks(),
        "fast-form": deep_sea.fast_form_checks(),
    }
    figures = {"mine": plots.pressurised_rig(), "sphere": plots.sphere_rise()}
    if folder:
        tables["curves"] = public.curve_checks(folder)
        tables["columns"] = public.column_checks(folder)
        tables["patterns"] = public.pattern_and_drag_checks(folder)
        figures["curves"] = plots.curve_errors(folder)

    page = DOCS / "validation.md"
    text = page.read_text(encoding="utf-8")
    for name, checks in tables.items():
        print(f"{name}\n{table(checks)}\n")
        before, start, rest = text.partition(f"<!-- {name} -->")
        _, end, after = rest.partition("<!-- end -->")
        if not end:
            sys.exit(f"{page} has no place for the table '{name}'.")
        text = f"{before}{start}\n\n{table(checks)}\n\n{end}{after}"
    page.write_text(text, encoding="utf-8")
    for name, figure in figures.items():
        save(figure, DOCS / "images" / f"validation-{name}.png")
    if not folder:
        print(
            "The rows from public data were left out, and stay as they were on the page. "
            f"To check them too: make validate DATA=FOLDER, with {', '.join(public.FILES)} in it."
        )


if __name__ == "__main__":
    main()
