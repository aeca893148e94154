"""The control logic. It is handed readings and the time, and opens nothing itself."""

from controller.site import Site, SiteError, load_site

__all__ = ["Site", "SiteError", "load_site"]
