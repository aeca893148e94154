"""Compilation of the numerical kernels, cached on disk."""

import hashlib
import inspect
import os
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs

Function = TypeVar("Function", bound=Callable[..., Any])

_PACKAGE = Path(__file__).parent
_sources_of: dict[str, frozenset[Path]] = {}


def kernel(function: Function) -> Function:
    """Compile with numba. The result releases the GIL, and divides by zero as numpy does."""
    compile_with = {"nogil": True, "error_model": "numpy"}
    shared_directory = numba.config.CACHE_DIR
    # numba notices edits to a kernel's own file only, not to the kernels that it calls.
    numba.config.CACHE_DIR = str(_cache_root() / _digest(_sources(function)))
    try:
        return cast(Function, numba.njit(function, cache=True, **compile_with))
    except RuntimeError:  # nowhere to write: compile at every start
        return cast(Function, numba.njit(function, **compile_with))
    finally:
        numba.config.CACHE_DIR = shared_directory


def _cache_root() -> Path:
    return Path(os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("airlift"))


def _sources(function: Callable[..., Any]) -> frozenset[Path]:
    """The function's file and the files of every kernel that it can reach."""
    if function.__module__ not in _sources_of:
        found = {Path(inspect.getfile(function)), _PACKAGE / "constants.py"}
        for value in function.__globals__.values():
            home = value.__name__ if inspect.ismodule(value) else getattr(value, "__module__", "")
            for module, sources in _sources_of.items():
                if module == home or module.startswith(f"{home}."):  # a package hands on kernels
                    found |= sources
        _sources_of[function.__module__] = frozenset(found)
    return _sources_of[function.__module__]


@cache
def _digest(sources: frozenset[Path]) -> str:
    return hashlib.sha256(b"".join(path.read_bytes() for path in sorted(sources))).hexdigest()[:16]
