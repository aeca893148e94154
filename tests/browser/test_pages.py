"""The pages in front of a real controller that scans once, with no plant."""

import asyncio

import pytest
from playwright.async_api import expect

from hmi.routes import status
from model.errors import AirliftError
from tests.support.browser import PAGES, layout_faults, press, serious_findings, show, tab
from tests.support.hmi import PASSWORD, PLANTS, AtRest, served
from tests.support.programs import free_port


async def test_the_mimic_places_every_signal_and_output_of_every_example(browser, tmp_path):
    for name in PLANTS:
        async with (
            served(tmp_path, backend := AtRest(name)) as desk,
            tab(browser, 1024, 768, locale="ru") as page,
        ):
            await page.goto(desk.server.url)
            mapped = len(backend.state()["signals"]) + len(backend.state()["outputs"])
            mapped += name == "tank"  # the estimate that stands in for a water meter
            shown = page.locator(".mimic .tag")
            if backend.site.is_station:  # a machine's card shows its feedback
                machines = backend.site.machines.values()
                mapped -= sum(bool(each.running) + bool(each.fault) for each in machines)
                shown = page.locator(".plant [data-tag]")
            await expect(shown).to_have_count(mapped)
            assert await layout_faults(page) == [], name
            await page.close()


@pytest.mark.parametrize("size", [(1024, 768), (360, 740)], ids=["tablet", "phone"])
async def test_every_page_fits_in_the_dark_and_in_ukrainian(browser, tmp_path, size):
    async with served(tmp_path, backend := AtRest()) as desk:
        backend.core.command("emergency_stop")
        backend.core.scan(1.0, {})
        async with tab(browser, *size, locale="uk", color_scheme="dark") as page:
            await page.goto(desk.server.url)
            await expect(page.locator(".answer").first).to_contain_text("Аварійна зупинка")
            for name in PAGES:
                await show(page, name)
                assert await layout_faults(page) == [], name
                if name in ("overview", "alarms"):
                    assert await serious_findings(page) == [], name


async def test_units_and_language_are_the_operators_own_and_are_remembered(browser, tmp_path):
    async with served(tmp_path, backend := AtRest()) as desk, tab(browser) as page:
        await page.goto(desk.server.one_time_link())
        await press(page, "Settings")
        await page.get_by_role("combobox", name="Pressure").select_option("bar gauge")
        await page.get_by_role("combobox", name="Language").select_option("ru")
        await page.reload()
        pressure = page.locator("[data-tag='signals.separator_pressure']")
        await expect(pressure).to_contain_text("0,487 бар изб.")

        await pressure.press("Enter")
        await page.get_by_label("Новая уставка").fill("0,6")
        await page.keyboard.press("Enter")
        await expect(page.get_by_role("status")).to_contain_text("0,600")
        assert backend.state()["setpoints"]["separator_pressure"]["value"] == pytest.approx(161325)


async def test_a_risky_command_is_confirmed_and_a_refusal_says_why(browser, tmp_path):
    async with (
        served(tmp_path, backend := AtRest()) as desk,
        tab(browser, tolerated=["409"]) as page,
    ):
        await page.goto(desk.server.one_time_link())
        await page.get_by_role("button", name="Emergency stop").press("Enter")
        await expect(page.get_by_role("button", name="Cancel")).to_be_focused()
        await page.keyboard.press("Enter")
        await expect(page.get_by_role("dialog")).to_have_count(0)

        await page.keyboard.press("Alt+2")
        feeder = page.get_by_role("group", name="Feeder")
        await expect(feeder.get_by_role("button", name="Manual")).to_be_disabled()
        await press(page.get_by_role("group", name="Vent valve"), "Manual")
        assert backend.state()["mode"] == "stopped"
        backend.core.command("start")  # by someone else, while the question is open
        await press(page.get_by_role("dialog"), "Switch to manual")
        await expect(page.locator(".notice")).to_contain_text("cannot be moved by hand")
        assert backend.state()["manual"] == []


async def test_a_plant_wide_alarm_is_not_marked_on_the_setpoints(browser, tmp_path):
    async with served(tmp_path, backend := AtRest()) as desk, tab(browser) as page:
        backend.core.command("emergency_stop")
        backend.core.scan(1.0, {})
        await page.goto(f"{desk.server.url}/#control")
        await expect(page.locator(".foremost .mark.high")).to_be_visible()
        assert await page.locator(".faceplate .mark.high").count() == 0


async def test_a_mine_is_not_told_of_a_feed_that_it_lacks(browser, tmp_path):
    async with served(tmp_path, backend := AtRest("mine-jet")) as desk, tab(browser) as page:
        backend.state = lambda: AtRest.state(backend) | {"mode": "running", "commands": ["flush"]}
        await page.goto(desk.server.one_time_link())
        await press(page, "Flush")
        await expect(page.get_by_role("dialog")).to_contain_text("back to the sump")


async def test_a_journal_that_can_no_longer_be_read_says_so(browser, tmp_path):
    async def fail(*_):
        raise AirliftError("The history is damaged.")

    async with (
        served(tmp_path, backend := AtRest()) as desk,
        tab(browser, tolerated=["409"]) as page,
    ):
        await page.goto(f"{desk.server.url}/#journal")
        await expect(page.get_by_role("main")).to_contain_text("Nothing happened")
        backend.events = fail
        await expect(page.get_by_role("alert")).to_have_text("The history is damaged.")


async def test_a_page_that_loses_the_server_says_so_and_recovers(browser, tmp_path, monkeypatch):
    port, refused = free_port(), ["ERR_CONNECTION", "ERR_EMPTY_RESPONSE", "WebSocket"]
    settings = {"port": port, "names": ["lift.example"]}
    async with tab(browser, tolerated=refused) as page:
        lost = page.get_by_role("alert").filter(has_text="No connection to the controller.")
        await page.clock.install()
        async with served(tmp_path, backend := AtRest(), **settings) as desk:
            await page.goto(desk.server.url)
            await page.get_by_label("Name").fill("viewer")
            await page.get_by_label("Password").fill(PASSWORD)
            await press(page, "Log in")
            await expect(page.locator(".mimic")).to_be_visible()

            backend.is_healthy = False
            await expect(page.get_by_role("alert")).to_contain_text("has stopped scanning")
            backend.is_healthy = True
            await expect(page.locator("body.stale")).to_have_count(0)

            # The hard case: the socket stays open and falls silent. The page's clock is ours,
            # so that a loaded machine neither helps nor hinders it.
            await page.clock.pause_at(await page.evaluate("Date.now() / 1000 + 600"))
            await page.clock.run_for(100)
            while await lost.is_visible():
                await asyncio.sleep(0.1)
                await page.clock.run_for(100)
            silent = asyncio.Event()
            monkeypatch.setattr(status, "_next_scan", lambda *_: fall_silent(silent))
            await silent.wait()
            await page.clock.run_for(2900)
            await page.clock.run_for(100)
            assert await lost.is_visible()
            assert await page.locator("body.stale").is_visible()
            monkeypatch.undo()
            await page.clock.resume()

        async with served(tmp_path, AtRest(), **settings):
            await expect(lost).to_have_count(0)
            await expect(page.locator("button.user")).to_contain_text("viewer")


async def fall_silent(silent):
    silent.set()
    await asyncio.sleep(3600)
