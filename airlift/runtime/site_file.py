"""Reading the site file to be run, which is quick, so that a bad one is refused at once."""

from pathlib import Path
from typing import NamedTuple

from controller import Site, SiteError
from controller.site.changes import Settings, settings_of
from controller.site.loading import inspect_site
from controller.site.needs import missing_for_control
from model.errors import AirliftError


class SiteFile(NamedTuple):
    path: Path
    site: Site
    settings: Settings
    warnings: list[str]


def load_controllable(path: Path) -> SiteFile:
    found = inspect_site(path)
    if found.site is None:
        raise SiteError(str(path), [each for each in found.problems if not each.warning])
    if missing := missing_for_control(found.site):
        raise AirliftError(
            f"{path} serves for calculations only: control needs {', '.join(missing)}."
        )
    warnings = [each.describe(str(path)) for each in found.problems]
    return SiteFile(path, found.site, settings_of(found.text), warnings)
