"""The pages on a producing plant, with its real scan and history."""

import re
from itertools import pairwise

import pytest
from playwright.async_api import expect

from controller.site.services import ShiftsSection
from tests.support.browser import downloaded_rows, layout_faults, press, show, tab
from tests.support.console import console

# Keeps the words that the charts draw.
_SPY = """
  const draw = CanvasRenderingContext2D.prototype.fillText;
  window.drawn = new Set();
  CanvasRenderingContext2D.prototype.fillText = function (words, ...where) {
    drawn.add(words);
    draw.call(this, words, ...where);
  };
"""
_SCROLLING = """() => [...document.querySelectorAll("html, main, main > *")]
  .filter((element) => element.scrollHeight > element.clientHeight + 1)
  .map((element) => element.className)"""
FAILED = "Instrument failed: Air pressure"


async def test_a_shift_with_a_flood_and_a_trip(browser, tmp_path):
    shifts = ShiftsSection(timezone="Asia/Kolkata", starts=["07:00", "15:00", "23:00"])
    async with (
        console(tmp_path, shifts=shifts) as plant,
        tab(browser, 1366, 768, timezone_id="America/Lima") as page,
    ):
        await plant.run(100)
        await page.add_init_script(_SPY)
        await page.goto(plant.desk.server.one_time_link())
        await fits_a_laptop(page, "No active alarms")
        await has_no_zigzag(page, plant)
        for _ in range(3):
            plant.scanner.command("ann", "set", {"name": "separator_level", "value": 2.0})
        await plant.flood()
        await fits_a_laptop(page, "Needs attention")
        await handle_alarms(page)
        await read_trends(page, plant)
        plant.scanner.command("ann", "emergency_stop", {})
        await plant.run(5)
        await fits_a_laptop(page, "Solids are sinking")
        await hand_over(page, plant)
        await bring_the_air_back(page, plant)


async def fits_a_laptop(page, verdict):
    await show(page, "overview")
    await expect(page.locator(".answer").first).to_contain_text(verdict)
    await expect(page.locator("#pipe svg")).to_be_visible()
    assert await page.evaluate(_SCROLLING) == []
    assert await layout_faults(page) == []


async def has_no_zigzag(page, plant):
    curve = page.locator("#pipe .solids")
    before, profile = await curve.get_attribute("d"), plant.scanner.snapshot["profile"]
    cells = len(profile["depth"])
    # Even, but for the teeth that the steps of the bore put into the short cells at the top.
    profile["solids"] = [0.06] * (cells - 6) + [0.064, 0.056] * 3
    profile["solids_sigma"] = [0.02] * cells
    await expect(curve).not_to_have_attribute("d", before)
    path = await curve.get_attribute("d")
    across = [float(x) for x in re.findall(r"[ML]([\d.]+)", path)]
    tooth = 0.008 / 0.11 * 140  # px, at least, if it were drawn
    assert len(across) == cells
    assert max(abs(b - a) for a, b in pairwise(across)) < tooth / 4


async def handle_alarms(page):
    await show(page, "alarms")
    dialog = page.get_by_role("dialog").last
    await page.get_by_role("button", name="Scans are late").click()
    await page.get_by_label("Note").fill("The backup was running")
    await press(dialog, "Acknowledge with a note")
    await expect(page.locator(".alarm", has_text="Scans")).to_contain_text("· Acknowledged")

    await press(page.locator(".alarm", has_text="InfluxDB"), "Shelve")
    await page.get_by_label("Reason").fill("Server moved")
    await page.get_by_label("For how long").select_option(label="4\u00a0h")
    await press(dialog, "Shelve")

    await page.get_by_role("button", name=FAILED).click()
    await press(dialog, "Take out of service")
    await page.get_by_label("Reason").fill("Sent for repair")
    await press(dialog, "Take out of service")
    await expect(page.locator(".counts")).to_contain_text("Shelved: 1Out of service: 1")
    await page.keyboard.press("Escape")


async def read_trends(page, plant):
    await plant.run(2)
    await show(page, "trends")
    await page.wait_for_function("() => [...drawn].some((words) => /▲/.test(words))")
    drawn = "\n".join(await page.evaluate("[...drawn]"))
    assert "Separator overfilled > 3.60" in drawn
    assert re.search(
        r"▲ Instrument failed|Instrument failed.* ▲", drawn
    )  # though commands came first

    await press(page, "Clear")
    await page.get_by_role("checkbox", name="Mixer pressure").check()
    await expect(page.locator(".chart")).to_have_count(1)
    await press(page, "Scale")
    await page.get_by_label("From").fill("70 MPa abs")
    await page.get_by_label("To,").fill("90000")
    await press(page.get_by_role("dialog"), "Set")
    await page.wait_for_function("() => drawn.has('80\u202f000')")
    await press(page, "Save as a group")
    await page.get_by_label("Name of the group").fill("Mixer")
    await press(page, "Save")
    await press(page, "Clear")
    await page.reload()
    await press(page, "Mixer")
    await expect(page.locator(".chart")).to_contain_text("Scale: 70\u202f000 … 90\u202f000")
    assert (await downloaded_rows(page))[0]["Time"].endswith("+05:30")


async def hand_over(page, plant):
    await show(page, "journal")
    await press(page, "Handover note")
    await page.get_by_role("textbox", name="Note").fill("Pump 2 is noisy")
    await press(page, "Save")
    await expect(page.get_by_role("dialog")).to_have_count(0)
    await plant.run(5)
    for entry in (
        "Shelve: History is not reaching InfluxDB (4 h)Server moved",
        "Scans are late: The backup was running",
        "Pump 2 is noisy",
    ):
        await expect(page.get_by_role("main")).to_contain_text(entry)

    await show(page, "report")
    await expect(page.locator("header time")).to_contain_text("15 Nov 03:5")  # 22:2x UTC
    await expect(page.locator(".sheet")).to_contain_text("14 Nov 2023, 23:00:00")
    await expect(page.locator(".sheet .notes")).to_contain_text("Pump 2 is noisy")
    await expect(page.locator(".sheet")).to_contain_text(f"{FAILED} (Sent for repair)")
    *_, before, now = await downloaded_rows(page)
    assert (before["From"], before["Trips"]) == ("2023-11-14T15:00:00.000+05:30", "")
    assert (now["From"], now["Trips"]) == ("2023-11-14T23:00:00.000+05:30", "1")
    assert float(now["Time in production [h]"]) == pytest.approx(147 / 3600, rel=0.2)
    assert now["Notes"].splitlines()[-1] == "demo: Pump 2 is noisy"
    await press(page, "By day")
    await expect(page.locator(".sheet")).to_contain_text("14 Nov 2023, 07:00:00")


async def bring_the_air_back(page, plant):
    plant.scanner.command("ann", "reset", {})
    await plant.run(2)
    await show(page, "overview")
    await expect(page.locator(".answer").last).to_contain_text("Press Flush")
    assert "Margin" not in await page.locator(".answers").inner_text()
    await press(page, "Flush")
    await expect(page.get_by_role("dialog")).to_contain_text("The air will come back")
    await press(page.get_by_role("dialog"), "Flush")
    await expect(page.get_by_role("status")).to_contain_text("Accepted")
    assert (await plant.run(2))["mode"] == "flushing"
