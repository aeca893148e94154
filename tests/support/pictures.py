"""Pictures of the HMI, on simulated plants.

`python -m tests.support.pictures` renews those of the manual. With a folder, and perhaps a
language, it draws every page of the deep-sea plant there: at three sizes, in production, in a
flood and after a trip.
"""

import asyncio
import sys
import tempfile
from pathlib import Path

from model.simulation import Roughness
from tests.support.bench import example
from tests.support.browser import PAGES, SCREENS, chromium, layout_faults, show, tab
from tests.support.console import console, console_at_rest
from tests.support.processes import ROOT

SETTLING = 5000  # scans, for solids to reach the top
# The picture's name, its example, the scans after the start, and the size of the screen
MANUAL = (
    ("overview", "deep-sea", 10_000, (1680, 980)),
    ("dredge", "dredge", 2400, (1366, 768)),
    ("mine", "mine-blower", 6000, (1680, 980)),
    ("tank", "tank", 1800, (1366, 768)),
    ("well", "geothermal", 1800, (1366, 768)),
    ("station", "mine-station", 900, (1366, 768)),
)


async def draw(page, name, size, path):
    await page.set_viewport_size({"width": size[0], "height": size[1]})
    await show(page, name)
    await asyncio.sleep(1.0)  # for the plots' data
    await page.screenshot(path=path)
    print(path, *await layout_faults(page))


async def log_in(page, desk):
    await page.goto(desk.desk.server.one_time_link())
    await page.locator("h1").first.click()  # which enables the horn


async def for_the_manual(browser, data):
    for picture, name, scans, size in MANUAL:
        (data / name).mkdir()
        plant = console_at_rest(data / name, example(name), roughness=Roughness.draw(0))
        async with plant as desk, tab(browser) as page:
            desk.scanner.command("demo", "start", {})
            await desk.run(scans)
            await log_in(page, desk)
            await draw(page, "overview", size, ROOT / "docs" / "images" / f"{picture}.png")


async def every_page(browser, data, folder, language="en"):
    async def draw_all(state):
        for size in SCREENS:
            for name in PAGES:
                await draw(page, name, size, Path(folder) / f"{state}-{size[0]}-{name}.png")

    async with console(data) as desk, tab(browser, locale=language) as page:
        await desk.run(SETTLING)
        await log_in(page, desk)
        await draw_all("production")
        await desk.flood()
        await draw_all("flood")
        desk.scanner.command("demo", "emergency_stop", {})
        await desk.run(60)
        await draw_all("trip")


async def main(*arguments):
    with tempfile.TemporaryDirectory() as data:
        async with chromium() as browser:
            await (every_page if arguments else for_the_manual)(browser, Path(data), *arguments)


if __name__ == "__main__":
    asyncio.run(main(*sys.argv[1:]))
