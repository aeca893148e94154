"""Small versioned JSON files that only their owner can read."""

import hashlib
import json
import os
import tempfile
from pathlib import Path
from typing import TypeVar

from pydantic import BaseModel

from model.errors import AirliftError

VERSION = 1
MOST_BYTES = 5_000_000  # over ten thousand users


class Stored(BaseModel):
    version: int = VERSION


StoredT = TypeVar("StoredT", bound=Stored)


def digest(secret: str) -> str:
    """What is kept of a random token, so that a copy of the file logs nobody in."""
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


def read(path: Path, shape: type[StoredT]) -> StoredT:
    try:
        with path.open("rb") as file:
            data = file.read(MOST_BYTES + 1)
        if len(data) > MOST_BYTES:
            raise AirliftError(f"{path} is larger than {MOST_BYTES // 1_000_000} MB.")
        content = json.loads(data)
        if content["version"] > VERSION:
            raise AirliftError(f"{path} was written by a newer release of Airlift.")
        return shape.model_validate(content)
    except FileNotFoundError:
        return shape()
    except OSError as error:
        raise AirliftError(f"Cannot read {path}: {error.strerror}.") from None
    except (ValueError, KeyError, TypeError, RecursionError):
        raise AirliftError(f"{path} is damaged: restore it, or move it aside.") from None


def write(path: Path, content: Stored) -> None:
    handle, name = tempfile.mkstemp(dir=path.parent, prefix=f".{path.name}.")  # mode 0600
    try:
        with os.fdopen(handle, "w", encoding="utf-8") as file:
            file.write(content.model_dump_json(indent=2))
            file.flush()
            os.fsync(handle)
        if os.name == "posix" and os.geteuid() == 0:
            # Under sudo, the file must stay readable to the service that owns the folder.
            folder = path.parent.stat()
            os.chown(name, folder.st_uid, folder.st_gid)
        Path(name).replace(path)
    finally:
        Path(name).unlink(missing_ok=True)
