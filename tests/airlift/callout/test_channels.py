"""What servers do to a call, and the URLs that name them."""

import json

import pytest

from airlift.callout import recipient
from airlift.callout.channels import CalloutChannel
from airlift.callout.outbox import Call
from controller.site.services import CalloutSection, PingSection
from model.errors import AirliftError
from tests.support.bench import edited_example
from tests.support.callees import SECRET, Mailbox, Webhook
from tests.support.calling import calling, calls, until
from tests.support.cli import invoke
from tests.support.rig import active_alarms, scans


def call():
    return Call(title="Title", body="Body")


async def test_a_gateway_that_answers_after_six_seconds_has_the_call():
    with Webhook().up() as hook:
        hook.delay = 6.0
        assert await CalloutChannel("", CalloutSection(url=hook.url)).deliver(call()) is None
    assert len(hook.received) == 1


async def test_an_endless_reply_is_not_read_to_its_end():
    with Webhook().up() as hook:
        hook.is_endless = True
        assert await CalloutChannel("", CalloutSection(url=hook.url)).deliver(call()) is None


@pytest.mark.parametrize("way", [",", "&cc=", "&bcc="])
async def test_a_refused_address_costs_the_others_nothing(tmp_path, hurried, way):
    duty, left = "duty@plant.example", "left@plant.example"
    with Mailbox().up() as mail:
        mail.unknown.add(left)
        tables = [{"url": f"{mail.url}{way}{left}"}]
        async with calling(tmp_path, callout=tables) as (scanner, callout):
            callout.test("ann")
            callout.test("bob")
            await until(scanner, lambda: len(mail.received) == 2)
            await until(scanner, lambda: "callout_failed" in active_alarms(scanner.snapshot))
        mail.unknown.clear()
        async with calling(tmp_path, callout=tables) as (scanner, callout):
            await until(scanner, lambda: callout.recipients()[0]["waiting"] == 0)
    assert mail.addressed == [duty, duty, left, left]


async def test_a_refused_call_holds_up_no_other_and_is_given_up(tmp_path, hurried, monkeypatch):
    with Webhook().up() as hook:
        hook.refuses = lambda text: "ann" in text
        async with calling(tmp_path, callout=[{"url": hook.url}]) as (scanner, callout):
            callout.test("ann")
            await scans(scanner, 1)
            callout.test("bob")
            await until(scanner, lambda: callout.recipients()[0]["delivered"])
            assert callout.recipients()[0]["error"] == "HTTP 400"
            monkeypatch.setattr(recipient, "REFUSED_FOR", 0.0)
            await until(scanner, lambda: not callout.recipients()[0]["error"])
    assert len(hook.received) == 1
    assert ("JSON 1", "Call given up") in calls(tmp_path)


async def test_a_call_too_long_for_its_service_comes_in_parts_and_each_once():
    lines = [f"Alarm {n}: Bearing temperature high" for n in range(70)]
    long = Call(title="Title", body="\n".join(lines))
    with Webhook().up() as gateway:
        url = f"smseagle://token@127.0.0.1:{gateway.port}/+15550100001"
        channel = CalloutChannel("", CalloutSection(url=url))
        gateway.refuses = lambda text: len(text) > 1200 or "Alarm 69" in text
        assert await channel.deliver(long)
        gateway.refuses = lambda text: len(text) > 1200
        restarted = Call.model_validate_json(long.model_dump_json())
        assert await CalloutChannel("", CalloutSection(url=url)).deliver(restarted) is None
    assert [line for _, text in gateway.received for line in text.splitlines()] == ["Title", *lines]


@pytest.mark.parametrize(
    ("url", "path", "login"),
    [
        ("HTTP://127.0.0.1:{}", "/", None),
        ("http://ann:p%40ss@127.0.0.1:{}/ping#part", "/ping", "Basic YW5uOnBAc3M="),
        ("http://localhost:{}/push?msg=Всё в норме", "/push?msg=%D0%92%D1%81%D1%91%20", None),
    ],
)
async def test_the_ping_takes_the_usual_forms_of_a_web_address(url, path, login):
    with Webhook().up() as monitor:
        channel = CalloutChannel("", PingSection(url=url.format(monitor.port)), plain=True)
        assert await channel.deliver(call()) is None
    assert monitor.pinged[0].startswith(path) and monitor.pinged[1] == login


@pytest.mark.parametrize(
    ("table", "url", "is_valid"),
    [
        ("[[callout]]", "json://127.0.0.1:9/{}", True),
        ("[[callout]]", "JSONS://ann:{}@[::1]:9/hook?+X-Key=1", True),
        ("[[callout]]", "mailto://127.0.0.1:9?from=a@plant.example&to={}@plant.example", True),
        ("[[callout]]", "mailto://127.0.0.1:9?from=a@plant.example&to={}", False),
        ("[[callout]]", "https://127.0.0.1:9/{}", False),
        ("[[callout]]", "json://127.0.0.1:99999/{}", False),
        ("[[callout]]", "json://127.0.0.1:9/{}, json://127.0.0.1:9/b", False),
        ("[[callout]]", "{}@plant.example", False),
        ("[ping]", "https://127.0.0.1:9/{}", True),
        ("[ping]", "json://127.0.0.1:9/{}", True),
        ("[ping]", "127.0.0.1:9/{}", False),
        ("[ping]", "http://127.0.0.1:port/{}", False),
        ("[ping]", "http:///{}", False),
    ],
)
def test_check_and_run_agree_on_a_url(tmp_path, table, url, is_valid):
    url = url.format(SECRET)
    site = edited_example(tmp_path, "geothermal", more=f"\n{table}\nurl = {json.dumps(url)}\n")
    succeeded, said = invoke("check", site, "--no-trial")
    try:
        CalloutChannel(table, CalloutSection(url=url), plain=table == "[ping]")
    except AirliftError as error:
        assert not is_valid and SECRET not in str(error)
    else:
        assert is_valid
    assert succeeded == is_valid and SECRET not in said


def test_check_names_a_missing_package_and_an_unset_variable(tmp_path, monkeypatch):
    from apprise.plugins import N_MGR

    monkeypatch.setattr(N_MGR["mqtt"], "enabled", False)
    tables = '\n[[callout]]\nurl = "mqtt://127.0.0.1:9/alarms"\n[ping]\nurl_env = "UNSET"\n'
    succeeded, said = invoke("check", edited_example(tmp_path, "tank", more=tables), "--no-trial")
    assert not succeeded and "Install paho-mqtt" in said
    assert "the URL was not checked" in said and "variable UNSET" in said
