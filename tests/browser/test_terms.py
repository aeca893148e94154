"""Each action counts once, nothing typed is lost, and the pages speak the operator's terms."""

import re

import pytest
from playwright.async_api import expect

from controller.records.scan import Event
from hmi.reports import weighing_event
from tests.support.bench import edited_example, example
from tests.support.browser import PAGES, downloaded_rows, layout_faults, press, show, tab
from tests.support.hmi import NOW, PASSWORD, AtRest, Recorder, served

LOCAL = 'local_mode = { device = "DEVICE", table = "discrete", address = 40 }'
LONG = (
    'long = { device = "DEVICE", table = "input", address = 90, type = "uint16", '
    'label = "Вибрация электрогидропневмоаккумулятора", unit = "миллиметров_в_секунду_среднекв" }'
)


def recording(**more):
    """It accepts every command. `more` replaces parts of its state."""
    backend = AtRest()
    backend.command = Recorder.command.__get__(backend)
    backend.state = lambda: AtRest.state(backend) | more
    return backend


async def choose(page, **choices):
    await page.locator(".top > button").last.click()
    for label, unit in choices.items():
        await page.get_by_role("combobox", name=label.replace("_", " ")).select_option(unit)
    await page.keyboard.press("Escape")


async def weigh(page, mass, hours):
    await page.get_by_label("Mass").fill(mass)
    await page.get_by_label("Delivered during").fill(hours)
    return page.get_by_role("button", name="Save")


async def test_a_double_press_acts_once(browser, tmp_path):
    duty = {"name": "Duty", "priority": "high", "after": 0, "waiting": 0, "error": None}
    backend = recording(diagnostics={"links": {}, "scan": {}, "history": {}, "callout": [duty]})
    async with served(tmp_path, backend) as desk, tab(browser) as page:
        await page.goto(desk.server.one_time_link())
        await show(page, "journal")
        await press(page, "Handover note")
        await page.get_by_role("textbox", name="Note").fill("Gland leaks")
        await page.get_by_role("button", name="Save").dblclick()
        await show(page, "control")
        await (await weigh(page, "54", "2")).dblclick(delay=100)
        await expect(page.get_by_role("status")).to_contain_text("Accepted")
        entry = page.get_by_label("New setpoint: Solids target")
        await entry.fill("27")
        await entry.evaluate("({ form }) => { form.requestSubmit(); form.requestSubmit(); }")
        await show(page, "diagnostics")
        await page.get_by_role("button", name="Test call").dblclick(delay=100)
        await expect(page.get_by_role("status")).to_contain_text("on its way")
        assert [change[1] for change in backend.changes] == ["weighed", "set", "test call"]
        assert [event.kind for event in backend.journalled].count("note") == 1

        while len(backend.changes) == 3:  # meant again, a moment later
            await press(page, "Test call")


async def test_a_second_tab_keeps_the_first_ones_groups(browser, tmp_path):
    async def save(page, name):
        await press(page, "Save as a group")
        await page.get_by_label("Name of the group").fill(name)
        await page.keyboard.press("Enter")

    async with served(tmp_path, AtRest()) as desk, await browser.new_context() as context:
        first, second = await context.new_page(), await context.new_page()
        for page in (first, second):
            await page.goto(f"{desk.server.url}/#trends")
            await expect(page.locator(".groups")).to_be_visible()
        await save(first, "Air")
        await choose(second, Theme="dark")
        await save(second, "Water")
        await first.reload()
        await expect(first.locator(".groups .grow")).to_have_text(["Air", "Water"])


async def test_a_half_typed_note_outlasts_the_alarm_strip_and_its_dialog(browser, tmp_path):
    async with served(tmp_path, AtRest()) as desk, tab(browser) as page:
        await page.goto(desk.server.one_time_link())
        await show(page, "journal")
        await press(page, "Handover note")
        note = page.get_by_role("textbox", name="Note")
        await note.fill("Gland le")
        await page.locator("a.counts").click()
        await expect(page.locator("main.alarms")).to_be_visible()
        await expect(note).to_have_value("Gland le")
        await page.keyboard.press("Escape")
        await show(page, "report")
        await press(page, "Handover note")
        await expect(note).to_have_value("Gland le")
        await press(page, "Save")
        await expect(note).to_have_count(0)
        await press(page, "Handover note")
        await expect(note).to_have_value("")


async def test_refusals_are_in_the_forms_own_terms(browser, tmp_path):
    async with (
        served(tmp_path, backend := AtRest()) as desk,
        tab(browser, tolerated=["409", "403"]) as page,
    ):
        await page.goto(f"{desk.server.url}/#control")
        await press(page, "Log in")
        await page.get_by_label("Name").fill("operator")
        await page.get_by_label("Password").fill(PASSWORD)
        await page.keyboard.press("Enter")
        notice = page.locator(".notice.failed span")
        await (await weigh(page, "5", "0.1")).click()
        await expect(notice).to_have_text("✕ A weighing must cover at least 10 min.")
        await (await weigh(page, "5", "1")).click()
        await expect(notice).to_have_text(re.compile(r"for the whole of that period\.$"))

        backend.core.report("checkpoint", True)
        backend.core.scan(1.0, {})
        await show(page, "alarms")
        await press(page.locator(".alarm", has_text="Checkpoint"), "Shelve")
        await page.get_by_label("Reason").fill("Known")
        backend.core.command("acknowledge")
        backend.core.report("checkpoint", False)
        backend.core.scan(2.0, {})
        await page.keyboard.press("Enter")
        await expect(notice).to_contain_text("This alarm is no longer present")


async def test_a_huge_target_is_accepted_and_explained(browser, tmp_path):
    async with served(tmp_path, backend := AtRest()) as desk, tab(browser) as page:
        await page.goto(desk.server.one_time_link())
        await show(page, "control")
        most = backend.state()["setpoints"]["solids_target"]["reachable"] * 3.6
        remark = f"{most:.1f} t/h at the very most. A higher target means as much as is safe."
        await page.get_by_label("New setpoint: Solids target").fill("2800")
        await page.keyboard.press("Enter")
        await expect(page.get_by_role("dialog")).to_contain_text(remark)
        await press(page.get_by_role("dialog"), "Change the setpoint")
        await expect(page.locator(".loop-0")).to_contain_text(remark)


async def test_chosen_units_reach_a_sites_own_signals_and_setpoints(browser, tmp_path):
    backend = AtRest("hydrate-electric")
    backend.core.scan(1.0, {"seam_temperature": 10.0, "seam_pressure": 70.0, "gas_flow": 100.0})
    async with served(tmp_path, backend) as desk, tab(browser) as page:
        await page.goto(desk.server.one_time_link())
        tags = [page.locator(f"[data-tag='signals.seam_{n}']") for n in ("temperature", "pressure")]
        await expect(tags[1]).to_contain_text("70.00 bar abs")
        await choose(page, Temperature="°F", Pressure="psig", Air_flow="lb/h")
        await expect(tags[0]).to_contain_text("50.0 °F")
        await expect(tags[1]).to_contain_text("1001 psig")
        await expect(page.locator("[data-tag='signals.gas_flow']")).to_contain_text("220 lb/h")
        await tags[1].click()
        await page.get_by_label("New setpoint").fill("1015.3")
        await page.keyboard.press("Enter")
        await expect(page.get_by_role("status")).to_contain_text("→ 1015 psig")
        bar = backend.state()["setpoints"]["seam_pressure"]["value"]
        assert bar == pytest.approx(71.02, abs=0.01)
        await page.keyboard.press("Escape")
        await show(page, "alarms")
        await page.get_by_role("button", name="All configured").click()
        await expect(page.locator(".alarm", has_text="Gas runaway")).to_contain_text("> 1433 lb/h")


async def test_a_tank_speaks_us_units_and_says_why_it_has_no_energy(browser, tmp_path):
    async def totals(quantities, start, end):
        hour = [3600.0] * len(quantities)
        return {"integrals": [3600, 0, 0, 10.0, 0], "seconds": hour, "gaps": [], "events": {}}

    backend = AtRest("tank")
    backend.core.scan(1.0, {"air_flow": 0.01, "sump_level": 4.3})
    advice = "To learn which, stop the lift until the level has risen 10 cm, then start it."
    assessment = backend.state()["assessment"] | {"advice": advice}
    backend.state, backend.totals = (
        lambda: AtRest.state(backend) | {"assessment": assessment},
        totals,
    )
    async with served(tmp_path, backend) as desk, tab(browser) as page:
        await page.goto(desk.server.url)
        await choose(page, Air_flow="scfm", Volume="US gal", Level_and_depth="ft")
        await expect(page.locator("[data-tag='signals.air_flow']")).to_contain_text("17.3 scfm")
        await expect(page.locator(".answers")).to_contain_text("has risen 0.3 ft, then")
        await expect(page.locator(".answers")).not_to_contain_text("Air power")
        for name in ("diagnostics", "report"):
            await show(page, name)
            await expect(page.get_by_role("main")).to_contain_text("an air pressure gauge")
        await expect(page.locator(".figures")).to_contain_text("2642 US gal")
        await expect(page.locator(".figures")).not_to_contain_text("energy")


async def test_units_are_typeset_and_a_switched_output_is_on_or_off(browser, tmp_path):
    async with served(tmp_path, backend := AtRest("dredge")) as desk, tab(browser) as page:
        backend.core.scan(1.0, {"discharge_density": 1200.0})
        await page.goto(desk.server.url)
        density = page.locator("[data-tag='signals.discharge_density']")
        await expect(density).to_contain_text("1200 kg/m³")
    async with (
        served(tmp_path, backend := AtRest("hydrate-electric")) as desk,
        tab(browser) as page,
    ):
        backend.core.command("manual", name="winch")
        await page.goto(desk.server.one_time_link())
        winch = page.locator("[data-tag='outputs.winch']")
        await expect(winch.locator(".reading")).to_have_text("Off")
        await winch.click()
        await press(page, "On")
        await press(page, "Move the output")
        await expect(page.get_by_role("status")).to_contain_text("Off → On")
        assert backend.core.scan(1.0, {})["winch"] == 1


@pytest.mark.parametrize("name", ["tank", "deep-sea", "dredge"])
async def test_no_two_alarms_share_a_name(browser, tmp_path, name):
    async with served(tmp_path, backend := AtRest(name)) as desk, tab(browser) as page:
        await page.goto(f"{desk.server.url}/#alarms")
        await page.get_by_role("button", name="All configured").click()
        await expect(page.locator(".alarm")).to_have_count(len(backend.alarm_definitions()))
        titles = await page.locator(".alarm th").all_text_contents()
        assert [title for title in titles if titles.count(title) > 1] == []
        assert not any(title.endswith("Output not accepted") for title in titles)


async def test_a_mines_emergency_stop_warns_of_no_plug(browser, tmp_path):
    async with served(tmp_path, AtRest("mine-jet")) as desk, tab(browser) as page:
        await page.goto(desk.server.one_time_link())
        await page.locator("button.emergency").click()
        await expect(page.locator("dialog p")).to_have_text("The air will be cut at once.")


def with_a_weighing():
    """Solids at 5 kg/s, ten minutes down, and the last two hours weighed."""

    async def totals(quantities, start, end):
        return {
            "integrals": [5.0 * (end - start)] * len(quantities),
            "seconds": [5.0 * (end - start)] * len(quantities),
            "gaps": [(start + 60, start + 660)],
            "events": {"note": 6000},
        }

    async def events(start, end, kinds, limit):
        weighing = weighing_event(NOW, {"mass": 39_600, "duration": 7200}, "ann")
        note = Event("note", "note", "Fine\nbob: I bypassed it;=1", user="ann")
        return [(NOW, e) for e in (weighing, note) if e.kind in kinds and backend.changes]

    backend = recording()
    backend.totals, backend.events = totals, events
    return backend


async def test_the_report_shows_weighings_gaps_and_notes_left_out(browser, tmp_path):
    async with served(tmp_path, backend := with_a_weighing()) as desk, tab(browser) as page:
        await page.goto(desk.server.one_time_link())
        await show(page, "control")
        await (await weigh(page, "39.6", "2")).click()
        await expect(page.locator(".outcome")).to_contain_text("show 39.6 t instead of 36.0 t.")
        assert backend.changes
        await show(page, "report")
        await press(page, "Whole period")
        await expect(page.locator(".figures")).to_contain_text(
            "436 tEstimated before weighing: 432 t"
        )
        await expect(page.locator(".weighings")).to_contain_text("36.0 t39.6 tann")
        await expect(page.locator(".gaps")).to_contain_text("10 min")
        await expect(page.locator(".sheet .problem")).to_contain_text("Only the newest 1 entries")
        (row,) = await downloaded_rows(page)
        assert row["Notes"] == "ann: Fine / bob: I bypassed it;'=1"
        assert row["Estimated before weighing [t]"] == "432"


async def test_a_period_with_no_shift_says_so(browser, tmp_path):
    async with served(tmp_path, AtRest()) as desk, tab(browser) as page:
        await page.goto(f"{desk.server.url}/#report")
        await press(page, "Dates…")
        await page.get_by_label("From").fill("2031-01-01T00:00")
        await page.get_by_label("To", exact=True).fill("2031-01-02T00:00")
        await press(page, "Show")
        await expect(page.locator(".sheet")).to_contain_text("No shift has begun in this period.")


async def test_a_trend_says_when_its_outputs_were_only_proposed(browser, tmp_path):
    async def trend(names, start, end, points):
        ones = {key: [1, 1] for key in ("mean", "low", "high")}
        return {"time": [start, end], "series": dict.fromkeys(names, ones)}

    async with served(tmp_path, backend := AtRest()) as desk, tab(browser) as page:
        backend.trend = trend
        await page.goto(f"{desk.server.url}/#trends")
        await page.get_by_role("checkbox", name="Air valve").check()
        await expect(page.locator(".charts")).to_contain_text("Its outputs are proposals")


def with_signal(folder, name, signal):
    device = next(iter(example(name).devices))
    added = f"[signals]\n{signal.replace('DEVICE', device)}\n"
    backend = AtRest(edited_example(folder, name, ("[signals]\n", added)))
    readings = dict.fromkeys(backend.site.signals, 1.0) | {"air_pressure": 12e6, "long": 12345.0}
    for second in range(1, 9):
        backend.core.scan(second, readings)
    return backend


@pytest.mark.parametrize("name", ["deep-sea", "tank"])
async def test_the_local_tile_fits_a_laptop(browser, tmp_path, name):
    async with (
        served(tmp_path, with_signal(tmp_path, name, LOCAL)) as desk,
        tab(browser, 1280, 800, locale="ru") as page,
    ):
        await page.goto(desk.server.url)
        await expect(page.locator("[data-tag='signals.local_mode']")).to_be_visible()
        await expect(page.locator("[data-tag='signals.local_mode']")).to_be_in_viewport(ratio=1)
        assert await layout_faults(page) == []


async def test_a_long_tag_and_unit_fit_a_phone(browser, tmp_path):
    async with (
        served(tmp_path, with_signal(tmp_path, "deep-sea", LONG)) as desk,
        tab(browser, 360, 740, locale="ru") as page,
    ):
        await page.goto(desk.server.url)
        for name in PAGES:
            await show(page, name)
            assert await layout_faults(page) == [], name


@pytest.mark.parametrize("locale", ["ru", "uk"])
async def test_the_collector_is_translated_and_its_hopper_is_no_bunker(browser, tmp_path, locale):
    async with (
        served(tmp_path, backend := AtRest("deep-sea-collector")) as desk,
        tab(browser, 360, 740, locale=locale) as page,
    ):
        backend.core.command("start")
        await page.goto(desk.server.url)
        await expect(page.locator(".steps")).to_be_visible()
        assert not re.search("[a-z]", await page.get_by_role("main").inner_text())
        names = [f"[data-tag='signals.{name}'] .name" for name in ("hopper_level", "bunker_fill")]
        assert len({await page.locator(name).inner_text() for name in names}) == 2
        assert await layout_faults(page) == []
