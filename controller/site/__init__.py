"""The site file: one TOML document that describes an installation and its wiring."""

from controller.site.document import Site
from controller.site.loading import load_site
from controller.site.problems import SiteError

__all__ = ["Site", "SiteError", "load_site"]
