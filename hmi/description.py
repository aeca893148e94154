"""What the page needs to know of the plant that does not change while it runs."""

from dataclasses import asdict
from typing import Any

from hmi.backend import Backend


def describe(backend: Backend) -> dict[str, Any]:
    site = backend.site
    return {"name": site.name, "parts": asdict(site.plant)}
