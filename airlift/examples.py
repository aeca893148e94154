"""The example site files that ship with the program."""

from pathlib import Path

EXAMPLES = {path.stem: path for path in sorted((Path(__file__).parent / "sites").glob("*.toml"))}


def find_site(name_or_path: str | Path) -> Path:
    """A file of that name if there is one, else the example of that name."""
    path = Path(name_or_path)
    return path if path.is_file() else EXAMPLES.get(str(name_or_path), path)
