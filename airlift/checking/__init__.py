"""What `airlift check` finds beyond that which stops a site file from loading."""

from airlift.checking.report import check_site

__all__ = ["check_site"]
