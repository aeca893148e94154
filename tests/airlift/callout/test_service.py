"""The call-out beside a real scan, against real servers on loopback."""

import asyncio
import logging
import time
from datetime import UTC, datetime

import pytest

from airlift.callout.channels import CalloutChannel
from airlift.runtime.backend import LiveBackend
from airlift.runtime.calls import RecordedController
from controller.records.scan import Event
from controller.site import SiteError
from controller.site.services import CalloutSection
from model.errors import AirliftError
from tests.support.callees import SECRET, Mailbox, Webhook
from tests.support.calling import calling, calls, until
from tests.support.field import reference_text, site_from
from tests.support.history import EPOCH
from tests.support.rig import active_alarms, scans


async def test_mail_and_a_webhook_outlast_a_real_minute_without_their_servers(tmp_path, caplog):
    caplog.set_level(logging.DEBUG, "airlift")
    mail, hook = Mailbox(), Webhook()
    (tmp_path / "hook").write_text(hook.url + "\n")
    tables = [{"url": mail.url, "name": "Duty"}, {"url_file": tmp_path / "hook", "language": "uk"}]
    async with calling(tmp_path, callout=tables) as (scanner, callout):
        scanner.command("ann", "emergency_stop", {})
        back = time.monotonic() + 60
        while time.monotonic() < back:
            await scans(scanner, 1)
            await asyncio.sleep(0.5)
        assert "callout_failed" in active_alarms(scanner.snapshot)
        state = LiveBackend(scanner, None, callout).state()
        assert [view["waiting"] for view in state["diagnostics"]["callout"]] == [1, 1]
        with mail.up(), hook.up():
            await until(scanner, lambda: "callout_failed" not in active_alarms(scanner.snapshot))
    ((subject, body),), ((title, _),) = mail.received, hook.received
    assert subject == f"{scanner.site.name}: Alarm: Emergency stop"
    assert "2023-11-14 22:20 UTC Alarm: Emergency stop (High). " in body
    assert title.endswith("Аварійна зупинка")
    assert sorted(calls(tmp_path)) == [
        (name, text) for name in ("Duty", "JSON 2") for text in ("Call delivered", "Call failed")
    ]
    assert SECRET not in f"{caplog.text} {state} {scanner.site!r}"


async def test_tables_escalate_a_flood_is_one_message_and_its_end_is_told(tmp_path, hurried):
    first, second = Webhook(), Webhook()
    tables = [{"url": first.url, "priority": "low"}, {"url": second.url, "after": "2 min"}]
    with first.up(), second.up():
        async with calling(tmp_path, callout=tables) as (scanner, _):
            flood = [f"readback:{name}" for name in scanner.site.outputs] + ["checkpoint"]
            for alarm in flood:
                scanner.controller.core.report(alarm, True)
            began = scanner.clock
            await until(scanner, lambda: first.received)
            assert first.received[0][0].endswith(f"(+{len(flood) - 1})")
            assert len(first.received[0][1].splitlines()) == len(flood)
            await until(scanner, lambda: second.received)
            assert scanner.clock - began >= 120
            assert "Checkpoint" not in second.received[0][1]
            scanner.controller.core.report("checkpoint", False)
            await until(scanner, lambda: len(first.received) == 2)
            assert first.received[1][0].endswith("Cleared: Checkpoint unusable")
    assert len(second.received) == 1


async def test_a_server_that_hangs_holds_up_no_scan_and_no_other_recipient(tmp_path, hurried):
    hung, sound = Webhook(), Webhook()
    with hung.up(), sound.up():
        hung.answering.clear()
        tables = [{"url": f"{hung.url}?rto=60"}, {"url": sound.url}]
        async with calling(tmp_path, callout=tables) as (scanner, callout):
            callout.test("ann")
            await until(scanner, lambda: sound.received)
            await scans(scanner, 20)
            assert (hung.received, callout.recipients()[0]["waiting"]) == ([], 1)
    assert sound.received[0][1].endswith("Test call: ann")


async def test_a_refusal_is_shown_by_its_status_alone(tmp_path, hurried, caplog):
    caplog.set_level(logging.INFO)
    with Webhook().up() as hook:
        hook.status = 403
        ping = {"url": hook.url.replace("json", "http")}
        async with calling(tmp_path, callout=[{"url": hook.url}], ping=ping) as (scanner, callout):
            callout.test("ann")
            await until(scanner, lambda: all(view["error"] for view in callout.recipients()))
            assert [view["error"] for view in callout.recipients()] == ["HTTP 403"] * 2
    assert "Call failed" in caplog.text and SECRET not in caplog.text


async def test_the_ping_stops_when_the_scans_do(tmp_path, monkeypatch):
    healthy = True
    monkeypatch.setattr(LiveBackend, "healthy", lambda _: healthy)
    with Webhook().up() as monitor:
        ping = {"url": f"http://127.0.0.1:{monitor.port}/", "every": "1 s"}
        async with calling(tmp_path, ping=ping) as (scanner, _):
            await until(scanner, lambda: monitor.pings == 2)
            healthy = False
            await asyncio.sleep(2.5)
    assert monitor.pings == 2


async def test_a_shifts_report_is_sent_once_with_its_notes(tmp_path, hurried):
    ends = f"{datetime.fromtimestamp(EPOCH + 60 + 9 * 3600, UTC):%H:%M}"
    shifts = {"timezone": "Asia/Tokyo", "starts": ["01:00", ends]}
    with Mailbox().up() as mail:
        tables = [{"url": mail.url, "reports": ["shift", "day"]}]
        async with calling(tmp_path, callout=tables, shifts=shifts) as (scanner, _):
            await scans(scanner, 1)
            scanner.journal.add(Event("note", "note", "Gland leaks", user="ann"))
            await until(scanner, lambda: mail.received)
            await scans(scanner, 20)
            await asyncio.sleep(0.3)
    ((subject, body),) = mail.received
    assert subject.endswith("Shift report")
    assert f"2023-11-15 01:00 JST – 2023-11-15 {ends} JST" in body
    assert "Trips: 0" in body and "ann: Gland leaks" in body


async def test_no_line_of_a_note_passes_for_the_reports_own(tmp_path, hurried):
    ends = f"{datetime.fromtimestamp(EPOCH + 60, UTC):%H:%M}"
    forged = "Trips: 7", "2023-11-14 22:20 UTC bob: I bypassed it"
    with Webhook().up() as hook:
        tables = [{"url": hook.url, "reports": ["shift"], "units": "us"}]
        async with calling(tmp_path, callout=tables, shifts={"starts": [ends]}) as (scanner, _):
            await scans(scanner, 2)
            for separator in ("\n", "\r", "\u2028", "\x1b[1E"):
                text = separator.join(["All well", *forged])
                scanner.journal.add(Event("note", "note", text, user="ann"))
            await until(scanner, lambda: hook.received)
    lines = hook.received[0][1].splitlines()
    assert [line[:34] for line in lines[-5:]] == ["Notes: 4"] + [
        "2023-11-14 22:20 UTC ann: All well"
    ] * 4
    assert "\x1b" not in lines[-1] and lines[1].endswith(" US gal")


def test_a_url_that_cannot_be_used_is_named_but_not_quoted(monkeypatch, caplog):
    monkeypatch.setenv("DUTY", f"nonsense://{SECRET}")
    for variable, words in (("DUTY", "not one that apprise"), ("UNSET", "variable UNSET")):
        with pytest.raises(AirliftError, match=words) as error:
            CalloutChannel("[[callout]] 1", CalloutSection(url_env=variable))
        assert SECRET not in f"{error.value} {caplog.text}"


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ("", "exactly one of"),
        (f'url_env = "json://host/{SECRET}"', "a URL goes in url"),
        (f'url = "json://host/{SECRET}"\nurl_env = "A"', "exactly one of"),
        (f'url = "json://host/{SECRET}"\npriority = "urgent"', "not a choice"),
        (f'url = "json://host/{SECRET}"\nafter = "-1 min"', "after"),
    ],
)
def test_a_wrong_table_is_explained(tmp_path, keys, words):
    with pytest.raises(SiteError, match=words) as error:
        site_from(tmp_path, f"{reference_text()}\n[[callout]]\n{keys}")
    assert SECRET not in str(error.value)


async def test_a_call_has_the_labels_of_a_reloaded_site(tmp_path, hurried):
    with Webhook().up() as hook:
        async with calling(tmp_path, callout=[{"url": hook.url}]) as (scanner, _):
            outputs = scanner.site.outputs
            renamed = outputs["air_valve"].model_copy(update={"label": "FCV-1"})
            site = scanner.site.model_copy(update={"outputs": outputs | {"air_valve": renamed}})
            swap = asyncio.create_task(scanner.swap(RecordedController(site), lambda _: None))
            await until(scanner, swap.done)
            scanner.controller.core.report("readback:air_valve", True)
            await until(scanner, lambda: hook.received)
    assert hook.received[0][0].endswith("Output not accepted: FCV-1")
