"""Putting a plant or a controller back as it was, which is far quicker than making it again."""

import types
from collections import deque

import numpy as np
from pydantic import BaseModel

_OURS = ("airlift.", "controller.", "model.", "drivers.", "tests.")


class Mark:
    """Remembers all that can be reached from `roots`, and rewinds it in place.

    A deep copy would not do: closures and array views would still point at the original.
    """

    def __init__(self, *roots):
        self._saved, seen, waiting = [], set(), list(roots)
        while waiting:
            thing = waiting.pop()
            if id(thing) not in seen:
                seen.add(id(thing))
                state, inner = _read(thing)
                self._saved.append((thing, state))
                waiting.extend(inner)
        self._saved = [each for each in self._saved if each[1] is not None]

    def found(self, kind):
        return [thing for thing, _ in self._saved if isinstance(thing, kind)]

    def rewind(self):
        for thing, state in self._saved:
            if isinstance(thing, np.ndarray):
                thing[...] = state
            elif isinstance(thing, np.random.Generator):
                thing.bit_generator.state = state
            elif isinstance(thing, dict | set):
                thing.clear()
                thing.update(state)
            elif isinstance(thing, list | deque):
                thing.clear()
                thing.extend(state)
            else:
                for name, value in state.items():
                    object.__setattr__(thing, name, value)


def _read(thing):
    """Its state, if it has one that can change, and what it refers to."""
    if isinstance(thing, np.ndarray):
        return thing.copy() if thing.flags.writeable else None, ()
    if isinstance(thing, np.random.Generator):
        return thing.bit_generator.state, ()
    if isinstance(thing, dict):
        return dict(thing), thing.values()
    if isinstance(thing, list | deque | set):
        return list(thing), thing
    if isinstance(thing, tuple):
        return None, thing
    if isinstance(thing, types.MethodType):
        return None, (thing.__self__,)
    if isinstance(thing, types.FunctionType):
        return None, [cell.cell_contents for cell in thing.__closure__ or ()]
    if isinstance(thing, BaseModel | type) or not type(thing).__module__.startswith(_OURS):
        return None, ()
    names = [*getattr(thing, "__dict__", ()), *getattr(type(thing), "__slots__", ())]
    state = {name: getattr(thing, name) for name in names}
    return state, state.values()
