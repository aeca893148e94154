"""Where a plot may be written. Checked before the work, so that none is wasted."""

from pathlib import Path

from model.errors import AirliftError

FORMATS = (".png", ".svg", ".pdf")


def check_plot_path(path: Path) -> None:
    if path.suffix.lower() not in FORMATS:
        raise AirliftError(f"--plot: the file's name must end in one of {', '.join(FORMATS)}.")
    if not path.parent.is_dir():
        raise AirliftError(f"--plot: there is no folder {path.parent}.")
