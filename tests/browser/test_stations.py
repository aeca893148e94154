"""A station's machines and timers, on the overview and in the report."""

import pytest
from playwright.async_api import expect

from tests.support.bench import example
from tests.support.browser import layout_faults, press, serious_findings, shot, show, tab
from tests.support.console import console_at_rest


async def running(plant, scans=300):
    plant.scanner.command("ann", "start", {})
    return await plant.run(scans)


async def test_a_machine_is_switched_off_and_its_standby_is_shown(browser, tmp_path):
    async with (
        console_at_rest(tmp_path, example("mine-station")) as plant,
        tab(browser, 1366, 768) as page,
    ):
        await running(plant)
        await page.goto(plant.desk.server.one_time_link())
        duty, standby = (page.locator(f"[data-machine=blower_{each}]") for each in "ab")
        await expect(duty).to_contain_text("Runs")
        await press(duty, "Off")
        await press(page.get_by_role("dialog", name="Blower A: Off"), "Blower A: Off")
        await expect(duty.get_by_role("button", name="Off", exact=True)).to_have_attribute(
            "aria-pressed", "true"
        )
        await plant.run(10)
        await expect(duty).to_contain_text("At rest")
        await expect(standby).to_contain_text("Runs")
        await expect(page.locator(".answers")).to_contain_text("Blower A: Off")
        await shot(page, "station")
        await show(page, "journal")
        await expect(page.get_by_role("main")).to_contain_text("It stands in for another machine")
        await show(page, "report")
        await expect(
            page.locator(".run-hours tr", has_text="Blower B").locator("td").last
        ).to_have_text("1")


async def test_a_timers_time_is_changed_and_it_is_run_now(browser, tmp_path):
    async with (
        console_at_rest(tmp_path, example("sewage-works")) as plant,
        tab(browser, 1366, 768) as page,
    ):
        await running(plant, 20)
        await page.goto(plant.desk.server.one_time_link())
        timer = page.locator("[data-timer=surplus]")
        await timer.get_by_role("button", name="06:00").click()
        await page.get_by_role("dialog").get_by_role("textbox").fill("7:45")
        await press(page, "Set")
        await expect(timer).to_contain_text("07:45")
        await page.keyboard.press("Escape")
        await press(timer, "Run now")
        await press(page.get_by_role("dialog"), "Surplus sludge: Run now")
        await expect(page.get_by_role("dialog")).to_have_count(0)
        state = await plant.run(5)
        assert state["setpoints"]["surplus_at_1"]["value"] == 7.75 * 3600
        await expect(timer).to_contain_text("10 min left")


@pytest.mark.parametrize("name", ["mine-station", "sewage-works", "fish-farm"])
@pytest.mark.parametrize("size", [(1366, 768), (360, 740)], ids=["laptop", "phone"])
async def test_the_overview_fits(browser, tmp_path, name, size):
    async with console_at_rest(tmp_path, example(name)) as plant, tab(browser, *size) as page:
        await running(plant, 260)
        await page.goto(plant.desk.server.one_time_link())
        await expect(page.locator(".machine-card")).to_have_count(5)
        await shot(page, f"{name}-{size[0]}")
        assert await layout_faults(page) == []
        assert await serious_findings(page) == []
