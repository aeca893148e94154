"""Files that must survive a crash, or that did not."""

import errno
import itertools
import os
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path


def read_bounded(path: Path, most: int) -> bytes:
    """Raises OSError, also for a file of more than `most` bytes."""
    with path.open("rb") as file:
        data = file.read(most + 1)
    if len(data) > most:
        raise OSError(errno.EFBIG, f"The file is larger than {most:,} bytes", str(path))
    return data


def draft_of(path: Path) -> Path:
    """Where `replace_durably` writes first. One that is left shows a write that hung or was cut."""
    return path.with_name(f"{path.name}.new")


def replace_durably(path: Path, text: str) -> None:
    """After a power cut the file holds either what it held before, or all of `text`."""
    draft = draft_of(path)
    try:
        with draft.open("w", encoding="utf-8") as file:
            file.write(text)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
    with suppress(OSError):  # some systems cannot sync a folder
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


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
