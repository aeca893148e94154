"""The HMI in Chromium, under `airlift run` at 10 Hz with a month of history."""

import asyncio
import signal
import statistics
import tempfile
import time
from pathlib import Path

from playwright.async_api import Page

from benchmarks.history import DAY, past
from benchmarks.load.plant import producing, site_at_10_hz
from drivers.history import database_in, read_scans
from tests.support.browser import chromium, tab
from tests.support.processes import Served

WATCHED = 30.0  # seconds
REPEATS = 5

# Each change of the mimic, as the time of the scan behind it and of the frame after its painting.
_WATCH_THE_MIMIC = """async (seconds) => {
  const { app } = await import("/static/core/store.js");
  const paints = [];
  const observer = new MutationObserver(() => {
    const { clock } = app.state;
    requestAnimationFrame(() => paints.push([clock, Date.now() / 1000]));
  });
  observer.observe(document.querySelector(".mimic"), { characterData: true, subtree: true });
  await new Promise((resume) => setTimeout(resume, 1000 * seconds));
  observer.disconnect();
  return paints;
}"""

_OPEN_A_MONTH = """async () => {
  const frame = () => new Promise(requestAnimationFrame);
  const began = performance.now();
  document.querySelector(".toolbar [role=group] :last-child").click();
  do await frame(); while (document.querySelector(".chart[aria-busy=true]"));
  await frame();
  return (performance.now() - began) / 1000;
}"""


def report(what: str, seconds: list[float]) -> None:
    middle, worst = statistics.median(seconds), max(seconds)
    print(f"{what}: median {middle:.2f} s, worst {worst:.2f} s of {len(seconds)}")


async def scan_to_screen(page: Page, folder: Path) -> list[float]:
    """Every scan counts. One that was not sent is on the screen when a later one is."""
    paints = await page.evaluate(_WATCH_THE_MIMIC, WATCHED)
    await asyncio.sleep(2)  # for the last scans to reach the disk
    scans = read_scans(database_in(folder), paints[0][0], paints[-1][0])
    clocks = [scan.clock for scan in scans]
    return [next(at for shown, at in paints if shown > clock - 1e-3) - clock for clock in clocks]


async def open_a_month(page: Page) -> float:
    await page.reload()
    await page.wait_for_selector(".chart canvas")
    return float(await page.evaluate(_OPEN_A_MONTH))


async def notice_a_frozen_server(page: Page, served: Served) -> float:
    await page.wait_for_selector("body.stale", state="detached")
    began = time.time()
    served.process.send_signal(signal.SIGSTOP)
    try:
        noticed = await page.wait_for_function(
            "() => document.querySelector('.lost') && Date.now()"
        )
    finally:
        served.process.send_signal(signal.SIGCONT)
    return float(await noticed.json_value()) / 1000 - began


async def measure(served: Served, folder: Path) -> None:
    async with chromium() as browser, tab(browser, tolerated=["WebSocket"]) as page:
        await page.goto(str(served.http.base_url))
        await page.wait_for_selector(".mimic")
        report("From a scan to the screen", await scan_to_screen(page, folder))
        await page.keyboard.press("Alt+3")
        report("A 30-day trend opens", [await open_a_month(page) for _ in range(REPEATS)])
        freezes = [await notice_a_frozen_server(page, served) for _ in range(REPEATS)]
        report("A frozen server is announced", freezes)


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        sample, folder = Path(name) / "sample", Path(name) / "month"
        with Served("demo", "--no-browser", "--data-dir", sample, echo=False) as demo:
            demo.reaches(lambda state: state["mode"] == "running")
            demo.stop()
        site_file = site_at_10_hz(folder)
        past(folder, list(read_scans(database_in(sample)))[-1], 30 * DAY, every=10)
        with (
            producing(site_file),
            Served("run", site_file, "--data-dir", folder, echo=False) as served,
        ):
            asyncio.run(measure(served, folder))


if __name__ == "__main__":
    main()
