"""Clicks, typing and touch, in front of a real controller with no plant."""

import re

import pytest
from playwright.async_api import expect

from hmi.access import sessions
from tests.support.browser import press, show, tab
from tests.support.hmi import PASSWORD, AtRest, Recorder, served

PANEL = 1024, 600
LEVEL = "[data-tag='signals.separator_level']"
_IS_ON_TOP = """(element) => {
  const { left, right, top, bottom } = element.getBoundingClientRect();
  return [left + 5, (left + right) / 2, right - 5].every((x) =>
    element.contains(document.elementFromPoint(x, (top + bottom) / 2)));
}"""


def flooded():
    """Its instruments have all failed."""
    backend = AtRest()
    backend.core.report("history_forward", True)
    for second in range(1, 12):
        backend.core.scan(second, {})
    return backend


def acknowledged(backend):
    return sum(alarm["acknowledged"] for alarm in backend.state()["alarms"])


def setpoint(backend, name):
    return backend.state()["setpoints"][name]["value"]


async def twice(page, control, pause=0.0):
    """A double click, whose second half comes after the page has answered the first."""
    box = await control.bounding_box()
    await page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    for count in (1, 2):
        await page.mouse.down(click_count=count)
        await page.mouse.up(click_count=count)
        await page.wait_for_timeout(1000 * pause)


async def test_the_emergency_stop_survives_a_double_click_and_an_open_faceplate(browser, tmp_path):
    async with served(tmp_path, backend := AtRest()) as desk, tab(browser, *PANEL) as page:
        await page.goto(desk.server.one_time_link())
        button = page.locator("button.emergency")
        question = page.get_by_role("dialog", name="Emergency stop")
        await twice(page, button, pause=0.3)
        await press(question, "Cancel")

        await page.locator(LEVEL).click()
        await expect(page.get_by_role("dialog", name="Separator level")).to_be_visible()
        backend.core.report("history_forward", True)
        backend.core.scan(1.0, {})
        await expect(page.locator(".foremost")).to_contain_text("History is not reaching InfluxDB")
        assert await page.locator(".foremost").evaluate(_IS_ON_TOP)
        await button.click()
        assert backend.state()["mode"] == "stopped"
        await press(question, "Emergency stop")
        await expect(page.locator(".site")).to_contain_text("Emergency stop")


async def test_a_flood_fits_a_panel_and_a_double_click_acknowledges_one_alarm(browser, tmp_path):
    async with (
        served(tmp_path, backend := flooded()) as desk,
        tab(browser, *PANEL, has_touch=True) as page,
    ):
        await page.goto(desk.server.one_time_link())
        await show(page, "alarms")
        rows = page.locator("tr.alarm")
        await expect(rows.nth(10)).to_be_in_viewport(ratio=1)
        await twice(page, page.locator(".foremost button"), pause=1.0)
        await expect(page.locator("tr.alarm:not(.unacknowledged)")).to_have_count(1)
        assert acknowledged(backend) == 1

        await page.get_by_label("Priority").select_option("low")
        await expect(rows).to_have_count(1)
        await expect(page.get_by_role("main")).to_contain_text("Hidden by the filter: 10")
        await press(page, "Acknowledge those shown")
        await expect(rows).to_contain_text("Active · Acknowledged")
        assert acknowledged(backend) == 2

        await page.get_by_label("Priority").select_option("")
        await page.get_by_role("button", name="Suppressed").click()
        await expect(rows.filter(has_text="Separator level")).to_contain_text("Mode: Stopped")
        await page.get_by_role("button", name="All configured").click()
        await page.get_by_label("Search").fill("overfilled")
        await expect(rows).to_have_count(1)
        limit = backend.site.plant.separator.max_level
        await expect(rows).to_contain_text(f"> {limit:.2f} m")


async def test_a_setpoint_may_be_typed_with_its_unit(browser, tmp_path):
    async with served(tmp_path, backend := AtRest()) as desk, tab(browser) as page:
        await page.goto(desk.server.one_time_link())
        await page.get_by_role("button", name="Solids target").click()
        entry = page.get_by_label("New setpoint")
        for typed, value in ("25 t/h", 25 / 3.6), ("7,5kg/s", 7.5):
            await entry.fill(typed)
            await entry.press("Enter")
            await expect(page.get_by_role("status")).to_contain_text(f"→ {3.6 * value:.1f} t/h")
            assert setpoint(backend, "solids_target") == pytest.approx(value)
        await entry.fill("25 m")
        await entry.press("Enter")
        refusal = page.get_by_role("dialog").get_by_role("alert")
        await expect(refusal).to_contain_text(re.compile(r"Enter a number, such as 2\d\.0\st/h\."))


async def test_a_touch_panel_has_a_keypad_and_zooms_by_finger(browser, tmp_path):
    async with (
        served(tmp_path, backend := AtRest()) as desk,
        tab(browser, *PANEL, has_touch=True) as page,
    ):
        await page.goto(desk.server.one_time_link())
        await page.locator(LEVEL).tap()
        await page.get_by_role("textbox", name="New setpoint").tap()
        for key in ("1", ".", "7", "⌫", "8", "8", "Set"):
            await page.locator(".keypad").get_by_role("button", name=key, exact=True).tap()
        await expect(page.locator(".keypad")).to_have_count(0)
        assert setpoint(backend, "separator_level") == 1.88

        await show(page, "trends")
        box = await page.locator(".u-over").first.bounding_box()
        fingers = await page.context.new_cdp_session(page)
        async with page.expect_request(lambda sent: 500 < span_of(sent.url) < 1000) as asked:
            for kind, shares in ("Start", (0.4, 0.5)), ("Move", (0.2, 0.7)), ("End", ()):
                points = [
                    {"id": n, "x": box["x"] + share * box["width"], "y": box["y"] + 10}
                    for n, share in enumerate(shares)
                ]
                touch = {"type": f"touch{kind}", "touchPoints": points}
                await fingers.send("Input.dispatchTouchEvent", touch)
        assert span_of((await asked.value).url) == pytest.approx(3600 / 5, rel=0.02)


def span_of(url):
    asked = dict(pair.split("=") for pair in url.partition("?")[2].split("&") if pair)
    return float(asked.get("end", 0)) - float(asked.get("start", 0))


async def test_marks_and_estimates_do_not_mislead(browser, tmp_path):
    def state():
        state = AtRest.state(backend) | {"mode": "running"}
        state["signals"]["separator_level"] = {"value": level, "normal": [0.5, 1.0]}
        state["estimates"]["solids_delivered"] = {"value": 5, "sigma": 1, "quality": "uncertain"}
        return state

    backend, level = AtRest(), 1.5  # above a band that lags, and below its setpoint of 2 m
    backend.state = state
    async with served(tmp_path, backend) as desk, tab(browser) as page:
        await page.goto(desk.server.url)
        await expect(page.locator(LEVEL)).to_have_text(
            "Separator level1.50 m", use_inner_text=False
        )
        await expect(page.locator(".answer").nth(1)).to_contain_text("18.0 ± 7.2 t/hUncertain")
        level = 2.5
        await expect(page.locator(LEVEL)).to_contain_text("▲")
        await show(page, "diagnostics")
        await expect(page.locator(".estimates")).to_contain_text("Margin – – –")


async def test_a_weighing_and_a_test_call_reach_the_backend(browser, tmp_path):
    def state():
        state = AtRest.state(backend)
        state["diagnostics"]["callout"] = [
            {"name": "Duty", "priority": "high", "after": 600, "waiting": 2, "error": "HTTP 503"}
        ]
        return state

    backend = AtRest()
    backend.state, backend.command = state, Recorder.command.__get__(backend)
    async with served(tmp_path, backend) as desk, tab(browser) as page:
        await page.goto(desk.server.one_time_link())
        await show(page, "control")
        await page.get_by_label("Mass").fill("54")
        await page.get_by_label("Delivered during").fill("2")
        await page.get_by_label("Time since then").fill("30 min")
        await press(page, "Save")
        await expect(page.get_by_role("status")).to_contain_text("= 27.0 t/h")
        await show(page, "diagnostics")
        await expect(page.locator(".callout tbody")).to_contain_text("DutyHigh10 min–2HTTP 503")
        await press(page, "Test call")
        await expect(page.get_by_role("status")).to_contain_text("on its way")
    weighed = {"mass": 54e3, "duration": 7200, "ago": 1800}
    assert backend.changes == [("demo", "weighed", weighed), ("demo", "test call")]


async def test_a_login_warns_before_it_expires_and_is_renewed_in_place(
    browser, tmp_path, monkeypatch
):
    async with served(tmp_path, AtRest()) as desk, tab(browser, *PANEL) as page:
        await page.goto(f"{desk.server.url}/#overview")
        await press(page, "Log in")
        await page.get_by_label("Name").fill("operator")
        await page.get_by_label("Password").fill(PASSWORD)
        await page.keyboard.press("Enter")
        start, banner = page.get_by_role("button", name="Start"), page.locator(".expiry")
        await expect(start).to_be_enabled()
        await expect(banner).to_have_count(0)

        monkeypatch.setattr(sessions, "OPERATING_LIFE", 1200.0)
        await expect(banner).to_contain_text("Your login expires in")
        monkeypatch.setattr(sessions, "OPERATING_LIFE", 0.0)
        await expect(start).to_be_disabled()
        await page.locator("button.emergency").click()
        await press(page.get_by_role("dialog"), "Emergency stop")
        await expect(page.locator(".site")).to_contain_text("Emergency stop")

        await press(banner, "Renew the login")
        await page.get_by_label("Password").fill(PASSWORD)
        async with page.expect_response("**/api/login") as renewal:
            await page.keyboard.press("Enter")
        assert (await renewal.value).ok
        monkeypatch.undo()
        await expect(banner).to_have_count(0)
        await expect(page.get_by_role("button", name="Reset")).to_be_enabled()
