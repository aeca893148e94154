"""The wheel holds the whole product, and needs nothing from the checkout."""

import ast
import email
import os
import subprocess
import sys
import zipfile
from importlib import metadata

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from controller import load_site
from tests.support.processes import PROGRAM, ROOT

PACKAGES = ("airlift", "controller", "drivers", "hmi", "model")


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    """Built from the source archive, so that what either leaves out is missed."""
    folder = tmp_path_factory.mktemp("build")
    build = [sys.executable, "-m", "hatchling", "build", "--directory", folder, "--target"]
    subprocess.run([*build, "sdist"], cwd=ROOT, check=True)
    subprocess.run(["tar", "xf", *folder.glob("*.tar.gz"), "-C", folder], check=True)
    subprocess.run([*build, "wheel"], cwd=next(folder.glob("airlift-*/")), check=True)
    with zipfile.ZipFile(*folder.glob("*.whl")) as archive:
        yield archive


def test_it_holds_every_file_of_the_packages_and_no_other(wheel):
    sources = {
        path.relative_to(ROOT).as_posix()
        for package in PACKAGES
        for path in (ROOT / package).rglob("*.*")
        if "__pycache__" not in path.parts
    }
    assert {name for name in wheel.namelist() if ".dist-info/" not in name} == sources


def needed_by(requirements, extras=()):
    """The distributions that these requirements bring with them."""
    for requirement in map(Requirement, requirements or ()):
        marker = requirement.marker
        if not marker or any(marker.evaluate({"extra": extra}) for extra in ("", *extras)):
            yield canonicalize_name(requirement.name)
            yield from needed_by(metadata.requires(requirement.name), requirement.extras)


def imported_by(source):
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name.partition(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield node.module.partition(".")[0]


def test_it_asks_for_all_that_it_imports(wheel):
    """The tests' own environment has more, and would hide a missing dependency."""
    (name,) = (name for name in wheel.namelist() if name.endswith("/METADATA"))
    installed = set(needed_by(email.message_from_bytes(wheel.read(name)).get_all("Requires-Dist")))
    modules = [wheel.read(name) for name in wheel.namelist() if name.endswith(".py")]
    imported = {name for source in modules for name in imported_by(source)}
    providers = metadata.packages_distributions()
    missing = [
        name
        for name in imported - {*PACKAGES, *sys.stdlib_module_names}
        if not installed & set(map(canonicalize_name, providers.get(name, ())))
    ]
    assert missing == []


def test_it_runs_outside_the_checkout(wheel, tmp_path):
    """`python -m benchmarks.installs` runs the whole demo, which a new copy must compile for."""
    wheel.extractall(installed := tmp_path / "installed")
    place = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(installed)}}
    subprocess.run([*PROGRAM, "init", "deep-sea"], check=True, **place)
    (copy,) = tmp_path.glob("*.toml")
    assert load_site(copy).name == "Deep-sea nodule lift"
