"""The data folder, which one controller at a time may use."""

import errno
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from model.errors import AirliftError

DEFAULT_DATA_DIR = Path("airlift-data")
DEMO_MARK = "simulated"  # an empty file, in a folder that a demo has used
_FAULTS_OF_THE_DISK = (errno.EROFS, errno.ENOSPC, errno.EDQUOT, errno.EIO)


@contextmanager
def claimed(folder: Path) -> Iterator[None]:
    """The system frees the lock however its holder ends, so none is ever left stale.

    A disk that is full or read-only must not stop the plant, so the block then runs unlocked.
    """
    lock = FileLock(folder / "controller.lock", blocking=False)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock.acquire()
    except Timeout:
        raise AirliftError(f"Another controller is using the data folder {folder}.") from None
    except FileExistsError:
        raise AirliftError(f"The data folder {folder} is a file.") from None
    except OSError as error:
        if error.errno not in _FAULTS_OF_THE_DISK or not folder.is_dir():
            raise AirliftError(f"Cannot use the data folder {folder}: {error.strerror}.") from None
    try:
        yield
    finally:
        lock.release()
