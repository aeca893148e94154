"""Files that must survive a crash, or that did not."""

import itertools
import os
from datetime import UTC, datetime
from pathlib import Path


def replace_durably(path: Path, text: str) -> None:
    """After a power cut the file holds either what it held before, or all of `text`."""
    draft = path.with_name(f"{path.name}.new")
    try:
        with draft.open("w", encoding="utf-8") as file:
            file.write(text)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def set_aside(path: Path, *companions: str) -> Path:
    """Rename a damaged file, and those named after it with these endings. Returns its new name."""
    stem = f"{path.name}.damaged-{datetime.now(UTC):%Y%m%dT%H%M%S}"
    names = (path.with_name(f"{stem}-{n}" if n else stem) for n in itertools.count())
    aside = next(name for name in names if not name.exists())
    for ending in (*companions, ""):
        source = Path(f"{path}{ending}")
        if source.exists():
            source.rename(f"{aside}{ending}")
    return aside
