"""What the process prints. A terminal or a pipe that has stalled must not stall the scan."""

import logging
import os
import queue
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

LINES_BOUND = 1000
_PATIENCE = 2.0  # seconds for the last lines to get out
_OUTPUT, _ERRORS = 1, 2

_lines: queue.Queue[tuple[int, str] | None] = queue.Queue(LINES_BOUND)


def say(text: str, stream: int = _OUTPUT) -> None:
    with suppress(queue.Full):
        _lines.put_nowait((stream, text))


class _Handler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        try:
            say(self.format(record), _ERRORS)
        except Exception:
            self.handleError(record)


@contextmanager
def printing() -> Iterator[None]:
    logging.basicConfig(
        format="%(asctime)s %(message)s", datefmt="%Y-%m-%d %H:%M:%S", handlers=[_Handler()]
    )
    for package in ("airlift", "drivers"):
        logging.getLogger(package).setLevel(logging.INFO)
    printer = threading.Thread(target=_print_lines, name="console", daemon=True)
    printer.start()
    try:
        yield
    finally:
        with suppress(queue.Full):
            _lines.put(None, timeout=_PATIENCE)
            printer.join(_PATIENCE)


def _print_lines() -> None:
    while line := _lines.get():
        stream, text = line
        # Not through sys.stdout, whose lock a stalled thread would still hold at exit.
        with suppress(OSError):
            os.write(stream, f"{text}\n".encode(errors="replace"))
