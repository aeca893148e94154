"""The state of the filters, which a controller that carries on at once takes from the last one.

A filter that starts afresh starts from one noisy reading, and its loop then bumps the output.
After a longer absence that is the better guess, so none of this is stored on disk.
"""

from collections.abc import Iterable, Iterator, Mapping

_Slot = tuple[object, str]


def save_transients(parts: Iterable[object]) -> dict[str, float | None]:
    """Each attribute that an object within the parts names in its `transient`, by its path."""
    return {path: getattr(*slot) for path, slot in _slots(parts)}


def restore_transients(parts: Iterable[object], saved: Mapping[str, float | None]) -> None:
    for path, slot in _slots(parts):
        if path in saved:
            setattr(*slot, saved[path])


def _slots(parts: Iterable[object]) -> list[tuple[str, _Slot]]:
    seen: set[int] = set()
    return [slot for part in parts for slot in _find(part, type(part).__name__, seen)]


def _find(holder: object, path: str, seen: set[int]) -> Iterator[tuple[str, _Slot]]:
    if id(holder) in seen:
        return
    seen.add(id(holder))
    inner: Iterable[tuple[object, object]] = ()
    if isinstance(holder, tuple | list):
        inner = enumerate(holder)
    elif isinstance(holder, dict):
        inner = holder.items()
    elif _is_built_in(holder):
        yield from ((f"{path}.{name}", (holder, name)) for name in getattr(holder, "transient", ()))
        inner = getattr(holder, "__dict__", {}).items()
    for name, value in inner:
        yield from _find(value, f"{path}.{name}", seen)


def _is_built_in(holder: object) -> bool:
    """A declared loop may measure something else after a reload, and is bumpless by its law."""
    package = type(holder).__module__.split(".")[:2]
    return package[0] == "controller" and package[1] not in ("site", "records", "automation")
