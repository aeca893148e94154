"""An engineer's day: a bypass, a loop check, and why an output is where it is."""

import os
import re

import pytest
from playwright.async_api import expect

from controller import load_site
from tests.support.bench import edited_example
from tests.support.browser import PAGES, layout_faults, press, serious_findings, shot, show, tab
from tests.support.console import console, console_at_rest
from tests.support.hmi import AtRest, served
from tests.support.rig import all_on_modbus, scan_until

LEVEL = 'unit = "m", label = "Tank level"'


async def test_a_bypass_tells_what_is_lost_and_shows_until_it_ends(browser, tmp_path):
    async with console(tmp_path) as plant, tab(browser, 1366, 768) as page:
        await page.goto(plant.desk.server.one_time_link())
        await page.locator("[data-tag='signals.separator_level']").click()
        await press(page, "Bypass…")
        dialog = page.get_by_role("dialog", name="Bypass: Separator level")
        protections, _, held = (dialog.locator("ul").nth(n) for n in range(3))
        await expect(protections).to_contain_text("Separator overfill")
        await expect(protections).not_to_contain_text("overpressure")
        await expect(held).to_have_text("Discharge valve")
        await dialog.get_by_label("Reason").fill("Cleaning <b>the tapping</b>")
        await dialog.get_by_label("For how long").select_option("1800")
        await shot(page, "bypass")
        assert await serious_findings(page) == []
        await press(dialog, "Bypass")
        await expect(dialog).to_have_count(0)
        await page.keyboard.press("Escape")

        plant.plant.inject("dead:separator_level")
        assert (await plant.run(60))["mode"] == "running"
        await expect(page.locator("[data-tag='signals.separator_level']")).to_contain_text(
            "Bypassed"
        )
        await shot(page, "bypassed")
        for name in PAGES:
            await show(page, name)
            await expect(page.locator(".bypasses")).to_contain_text("Separator level · 29 min left")

        plant.plant.clear_upsets()
        await plant.run(30)
        await page.locator(".bypasses button").click()
        await press(dialog, "End the bypass")
        await press(page.get_by_role("dialog", name="End the bypass"), "End the bypass")
        await expect(page.locator(".bypasses")).to_have_count(0)
        assert (await plant.run(20))["mode"] == "running"
        await show(page, "report")
        row = page.locator(".bypassed tbody tr")
        await expect(row).to_contain_text(
            re.compile("Separator level.*Cleaning <b>the tapping</b>")
        )
        await expect(page.locator(".events")).to_contain_text("Bypass: Separator level (30 min)")
        await expect(page.locator(".events")).to_contain_text("End the bypass: Separator level")
        await shot(page, "report")


async def test_an_output_says_what_sets_it_and_a_loaded_pipe_keeps_its_air(browser, tmp_path):
    async with console(tmp_path) as plant, tab(browser) as page:
        await page.goto(plant.desk.server.one_time_link())
        await show(page, "control")
        feeder, air, vent = (
            page.locator(".block", has=page.get_by_role("group", name=name, exact=True))
            for name in ("Feeder", "Air valve", "Vent valve")
        )
        await expect(vent.locator(".set-by")).to_have_text("Set by Its control loop")
        await expect(feeder.locator(".set-by")).to_contain_text("A limit")
        for name in ("feeder_command", "air_valve"):
            plant.scanner.command("ann", "manual", {"name": name})
        opening = (await plant.run(1))["outputs"]["air_valve"]
        await expect(feeder.locator(".set-by")).to_have_text("Set by The operator")

        async def move(percent):
            await air.get_by_role("textbox").fill(f"{percent:.0f}")
            await page.keyboard.press("Enter")

        await move(100 * opening + 3)
        await expect(page.get_by_role("status")).to_contain_text("Air valve")
        await plant.run(1)
        await move(100 * opening - 5)  # too small a step to be asked about for its size
        question = page.get_by_role("dialog")
        await expect(question).to_contain_text("takes air from a pipe that holds solids")
        await press(question, "Cancel")
        assert (await plant.run(1))["outputs"]["air_valve"] > opening
        await move(0)
        await press(question, "Move the output")
        await expect(page.get_by_role("status")).to_contain_text("→ 0.0")
        await plant.run(3)
        await expect(feeder).to_contain_text("Interlock: There is no feed without air.")
        await expect(feeder).to_contain_text("The manual value is overridden")
        await shot(page, "overridden")

        plant.scanner.command("ann", "flush", {})
        await plant.run(2)
        await expect(air.locator(".set-by")).to_contain_text("Step: ")
        await show(page, "journal")
        await expect(page.locator(".events")).to_contain_text("change of mode: Air valve")


async def test_a_loop_check_from_raw_values_to_the_printed_sheet(browser, tmp_path):
    async with (
        console_at_rest(tmp_path, all_on_modbus(tmp_path)) as plant,
        tab(browser, 1366, 768) as page,
    ):
        await page.goto(plant.desk.server.one_time_link())
        await show(page, "loop-check")
        site = plant.scanner.site
        count = len(site.signals) + len(plant.scanner.snapshot["outputs"])
        await expect(page.locator(".points tbody tr")).to_have_count(count)
        pressure, air = (
            page.locator("tr", has=page.get_by_text(name, exact=True))
            for name in ("separator_pressure", "air_valve")
        )
        raw, scaled = (await pressure.locator("td").all_inner_texts())[2:4]
        raw = raw.replace("−", "-")
        point = site.signals["separator_pressure"]
        in_si = point.conversion("separator_pressure").to_si(point.scaling.to_si(float(raw)))
        assert float(scaled.split()[0]) == pytest.approx(in_si / 1e3, abs=0.06)
        await press(pressure, "Sign off")
        await expect(pressure).to_contain_text("✓")
        await expect(page.locator(".progress")).to_have_text(f"1 of {count} are signed off.")

        await press(air, "Stroke…")
        dialog = page.get_by_role("dialog")
        await dialog.get_by_label("New output").fill("120")
        await press(dialog, "Stroke")
        await expect(dialog.get_by_role("alert")).to_contain_text("0 … 100 %")
        await dialog.get_by_label("New output").fill("20")
        await press(dialog, "Stroke")
        await expect(page.locator(".stroke")).to_contain_text("Air valve")
        await plant.run(25)
        assert plant.plant.truth()["air_flow"] == pytest.approx(1.2, rel=0.05)
        await expect(page.locator(".stroke")).to_contain_text("35 s left")
        await shot(page, "stroke")
        await press(page.locator(".stroke"), "End the stroke")
        await expect(page.locator(".stroke")).to_have_count(0)
        assert (await plant.run(20))["outputs"]["air_valve"] == 0

        await press(dialog, "Measure")
        await expect(page.locator(".stroke")).to_contain_text("Being measured")
        await scan_until(plant.scanner, lambda state: not state["loop_check"]["output"])
        await page.reload()
        await expect(air).to_contain_text(re.compile(r"Stroke time: (9|10)\.\d\ss.*Dead band: ≤"))
        assert await layout_faults(page) == await serious_findings(page) == []
        await shot(page, "loop-check")

        await page.emulate_media(media="print")
        await expect(page.locator(".signatures")).to_be_visible()
        await expect(pressure.get_by_text("✓")).to_be_visible()
        await expect(page.get_by_role("button")).to_have_count(0)
        if os.environ.get("SHOTS"):
            await page.pdf(path=os.environ["SHOTS"] + "/sheet.pdf")
        await page.emulate_media(media="screen")
        await press(page, "Not signed off")
        await expect(page.locator(".points tbody tr")).to_have_count(count - 1)
        await show(page, "journal")
        for entry in ("Sign off: Separator pressure", "Stroke: Air valve", "Measure: Air valve"):
            await expect(page.locator(".events")).to_contain_text(entry)
        await shot(page, "journal")


async def test_a_viewer_sees_the_sheet_and_the_losses_and_changes_nothing(browser, tmp_path):
    backend = AtRest("deep-sea-collector")
    permissive = next(rule for rule in backend.site.interlocks.values() if not rule.alarm)
    async with served(tmp_path, backend) as desk, tab(browser, 360, 740) as page:
        await page.goto(f"{desk.server.url}/#loop-check")
        await expect(page.get_by_role("button", name="Sign off").first).to_be_disabled()
        await expect(page.get_by_role("button", name="Stroke…").first).to_be_disabled()
        await page.locator(".points").first.scroll_into_view_if_needed()
        await shot(page, "phone")
        name = page.get_by_text(permissive.when[0].signal, exact=True)
        await press(page.locator("tr", has=name), "Bypass…")
        dialog = page.get_by_role("dialog")
        await expect(dialog.locator("ul").first).to_contain_text(permissive.label)
        await expect(dialog.get_by_role("button", name="Bypass")).to_be_disabled()


async def test_a_signals_alarm_limits_are_drawn_on_its_trends(browser, tmp_path):
    limits = 'low_low = "3.6 m", low = "3.65 m", high = "4.35 m", high_high = "4.9 m"'
    site = load_site(edited_example(tmp_path, "tank", (LEVEL, f"{LEVEL}, {limits}")))
    spy = """window.drawn = new Map();
      const draw = CanvasRenderingContext2D.prototype.fillText;
      CanvasRenderingContext2D.prototype.fillText = function (words, x, y) {
        drawn.set(words, [x, x + this.measureText(words).width, y]);
        draw.call(this, words, x, y);
      };"""
    async with console_at_rest(tmp_path, site) as plant, tab(browser, 1366, 768) as page:
        await plant.run(100)
        await page.add_init_script(spy)
        await page.goto(plant.desk.server.url)
        await page.locator("[data-tag='signals.sump_level']").click()
        await expect(page.locator("dialog .alarm-limit")).not_to_have_count(0)
        await shot(page, "limit-faceplate")
        await page.get_by_role("link", name="Open in Trends").click()
        await page.wait_for_function(
            "() => [...drawn.keys()].some((text) => text.includes('4.90'))"
        )
        drawn = await page.evaluate("Object.fromEntries(drawn)")
        low_low, low, high, high_high = (
            drawn[f"{title}: Tank level {limit}\xa0m"]
            for title, limit in (
                *(("Very low", "< 3.60"), ("Too low", "< 3.65")),
                *(("Too high", "> 4.35"), ("Very high", "> 4.90")),
            )
        )
        assert low_low[2] > low[2] > high[2] > high_high[2]
        assert low_low[2] - low[2] >= 13 or low[0] > low_low[1]  # the two labels do not overlap
        await shot(page, "limits")
