"""What operators read, against what the catalogues translate. `make phrases` runs this."""

import ast
import json
import re
import sys

from airlift.examples import EXAMPLES
from airlift.simulated import simulated_plant
from controller import load_site
from hmi.routes.pages import STATIC
from model.simulation.upsets.named import of_a_stand_in

CATALOGUES = sorted((STATIC / "lang").glob("*.json"))
_PACKAGES = [STATIC.parents[1] / name for name in ("airlift", "controller", "drivers", "hmi")]
_OWN_UNITS = ("m/min", "m³/d")  # of the examples' own signals, and not among the page's units
_MARKED_IN_SCRIPT = re.compile(r'\b(?:t|phrase)\(("(?:[^"\\]|\\.)*")')


def phrases():
    return {*_in_python(), *_in_scripts(), *_in_examples()}


def read(catalogue):
    return json.loads(catalogue.read_text(encoding="utf-8"))


def _in_python():
    for path in (path for package in _PACKAGES for path in package.rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_bytes())):
            match node:
                case ast.Call(func=ast.Name(id="phrase"), args=[ast.Constant(value=english)]):
                    yield english
                case ast.Call(func=ast.Name(id="phrase")):
                    raise ValueError(f"{path}:{node.lineno}: phrase() takes only a fixed string")


def _in_scripts():
    for path in STATIC.rglob("*.js"):
        yield from map(json.loads, _MARKED_IN_SCRIPT.findall(path.read_text(encoding="utf-8")))


def _in_examples():
    """Their own words, and their upsets: the model lies below the layer that marks phrases."""
    for site in map(load_site, EXAMPLES.values()):
        yield from _own_words(site.model_dump())
        upsets = simulated_plant(site).upsets if site.outputs else {}
        yield from (upset.description for upset in upsets.values())
    for extremes in (None, (0, 1)):
        yield from (upset.description for upset in of_a_stand_in("own", extremes).values())


def _own_words(entry):
    for key, value in entry.items() if isinstance(entry, dict) else enumerate(entry):
        if isinstance(value, dict | list | tuple):
            yield from _own_words(value)
        elif value and (key in ("label", "advice") or (key == "unit" and value in _OWN_UNITS)):
            yield value


def main():
    wanted, status = phrases(), 0
    for catalogue in CATALOGUES:
        present = set(read(catalogue))
        for verb, entries in (("Add to", wanted - present), ("Remove from", present - wanted)):
            if entries:
                status = 1
                print(f"{verb} {catalogue}:")
            for english in sorted(entries):
                print(f'  {json.dumps(english, ensure_ascii=False)}: "",')
    print("" if status else f"Every catalogue has all {len(wanted)} phrases.")
    return status


if __name__ == "__main__":
    sys.exit(main())
