"""What a valid site file may still lack before it goes into service."""

import os
from collections.abc import Iterator
from pathlib import Path

from pydantic import BaseModel

from airlift.callout.channels import CalloutChannel, UnusableUrl
from controller.site import Site
from controller.site.callout import Destination
from controller.site.needs import missing_for_control
from controller.site.problems import Key, Problem
from controller.site.wiring import is_heartbeat
from model.errors import AirliftError


def wiring_summary(site: Site) -> list[str]:
    if not site.signals and not site.outputs:
        return [
            "It maps no signals or outputs, so it serves for calculations only, not to simulate."
        ]
    counts = f"Signals: {len(site.signals)}. Outputs: {len(site.outputs)}."
    lines = [f"{counts} Devices: {', '.join(site.devices)}."]
    beating = {point.device for name, point in site.outputs.items() if is_heartbeat(name)}
    if unwatched := sorted({point.device for point in site.outputs.values()} - beating):
        lines.append(
            f"No heartbeat goes to {' or '.join(unwatched)}: "
            "if the controller stops, the outputs there stay as they were."
        )
    return lines


def control_problems(site: Site) -> Iterator[Problem]:
    if (site.signals or site.outputs) and (missing := missing_for_control(site)):
        cause = f"the plant cannot be controlled without {', '.join(missing)}"
        yield Problem((), cause, "`airlift run`, `simulate` and `replay` refuse it.", warning=True)
    yield from _url_problems(site)


def _url_problems(site: Site) -> Iterator[Problem]:
    """Each URL goes through the very code by which `airlift run` accepts it. Nothing is sent."""
    tables: dict[Key, Destination] = {("callout", n): t for n, t in enumerate(site.callout)}
    if site.ping:
        tables["ping",] = site.ping
    for key, table in tables.items():
        try:
            CalloutChannel("this table", table, plain=table is site.ping)
        except UnusableUrl as error:
            yield Problem(key, error.cause, error.advice)
        except AirliftError as error:  # its variable or its file may be on another machine only
            if table.url_file is None or os.access(table.url_file, os.R_OK):
                cause = "the URL was not checked, and `airlift run` refuses to start without it"
                yield Problem(key, cause, str(error), warning=True)


def missing_files(value: object, key: Key = ()) -> Iterator[Problem]:
    """Warnings only, since the file may be meant for another machine."""
    if isinstance(value, Path):
        if not os.access(value, os.R_OK):
            advice = "File names are taken from the site file's folder."
            yield Problem(key, f"the file {value} cannot be read", advice, warning=True)
    elif isinstance(value, BaseModel | dict | tuple):
        entries = enumerate(value) if isinstance(value, tuple) else dict(value).items()
        for name, entry in entries:
            yield from missing_files(entry, (*key, name))
