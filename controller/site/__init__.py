"""The site file: one TOML document that describes an installation and its wiring."""

from controller.site.document import Site
from controller.site.loading import SiteError, load_site

__all__ = ["Site", "SiteError", "load_site"]
