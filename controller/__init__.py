"""The control logic. It is handed readings and the time, and opens nothing itself."""

from typing import TYPE_CHECKING, Any

from controller.records.phrases import CommandRefused
from controller.site import Site, SiteError, load_site

if TYPE_CHECKING:
    from controller.core import Controller

__all__ = ["CommandRefused", "Controller", "Site", "SiteError", "load_site"]


def __getattr__(name: str) -> Any:
    # Loaded on demand: reading a site file should not wait for the numerical libraries.
    if name == "Controller":
        from controller.core import Controller

        return Controller
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
