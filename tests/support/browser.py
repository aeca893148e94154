"""Debian's Chromium, driven by Playwright, and what every page is checked for."""

import csv
import io
import os
from contextlib import asynccontextmanager

from axe_playwright_python.async_playwright import Axe
from playwright.async_api import async_playwright, expect

from tests.support.programs import need

PAGES = (
    *("overview", "control", "trends", "alarms", "journal", "report"),
    *("diagnostics", "loop-check"),
)
SCREENS = ((1024, 600), (1366, 768), (1920, 1080))
PATIENCE = 60_000  # ms, on a loaded machine

_LAYOUT_FAULTS = """() => {
  const all = (selector) => [...document.querySelectorAll(selector)];
  const clipped = all("main, .panel, button, .tag .name, nav a, .answer .main")
    .filter((element) => element.scrollWidth > element.clientWidth + 1);
  const drawn = all(".mimic .tag, .mimic > svg text");
  const boxes = drawn.map((element) => element.getBoundingClientRect());
  const meet = (a, b) => Math.min(a.right, b.right) > Math.max(a.left, b.left) + 1
    && Math.min(a.bottom, b.bottom) > Math.max(a.top, b.top) + 1;
  const covered = drawn.filter((_, i) => boxes.slice(0, i).some((box) => meet(box, boxes[i])));
  const spilt = all(".tag .reading, .tag .badge").filter((element) => {
    const [inner, outer] = [element, element.closest(".tag")].map((e) => e.getBoundingClientRect());
    return inner.left < outer.left || inner.right > outer.right || inner.bottom > outer.bottom;
  });
  return [...clipped, ...covered, ...spilt].map((element) => element.textContent.slice(0, 60));
}"""

expect.set_options(timeout=PATIENCE)


@asynccontextmanager
async def chromium():
    program = need("chromium")
    async with async_playwright() as playwright:
        browser = await playwright.chromium.launch(executable_path=program)
        try:
            yield browser
        finally:
            await browser.close()


@asynccontextmanager
async def tab(browser, width=1920, height=1080, tolerated=(), **options):
    """A page that must log no error, beyond those that hold a `tolerated` text."""
    page = await browser.new_page(viewport={"width": width, "height": height}, **options)
    page.set_default_timeout(PATIENCE)
    errors = []
    page.on("console", lambda message: message.type == "error" and errors.append(message.text))
    page.on("pageerror", lambda error: errors.append(error.stack))
    try:
        yield page
    finally:
        await page.close()
    assert [error for error in errors if not any(text in error for text in tolerated)] == []


async def show(page, name):
    await page.locator(f"nav a[href='#{name}']").click()
    await expect(page.locator(f"main.{name}")).to_be_visible()
    await expect(page.locator("main .loading")).to_have_count(0)


async def press(scope, name):
    await scope.get_by_role("button", name=name, exact=True).click()


async def shot(page, name):
    """For a person to look at. Set SHOTS to a folder."""
    if folder := os.environ.get("SHOTS"):
        await page.wait_for_timeout(700)
        await page.screenshot(path=f"{folder}/{name}.png")


async def downloaded_rows(page):
    async with page.expect_download() as download:
        await press(page, "Download CSV")
    text = (await (await download.value).path()).read_text(encoding="utf-8-sig")
    return list(csv.DictReader(io.StringIO(text)))


async def serious_findings(page):
    found = await Axe().run(page, options={"resultTypes": ["violations"]})
    return [
        (violation["id"], [node["html"][:120] for node in violation["nodes"][:3]])
        for violation in found.response["violations"]
        if violation["impact"] in ("serious", "critical")
    ]


async def layout_faults(page):
    """Text that is clipped, or that lies on other text in the mimic."""
    return await page.evaluate(_LAYOUT_FAULTS)
