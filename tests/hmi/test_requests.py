"""Requests that are malformed, or come by the wrong way."""

import asyncio

import pytest
from websockets import InvalidStatus

from tests.support.hmi import NOW, served

START = {"command": "start"}
JSON = {"content-type": "application/json"}


async def test_a_command_reaches_the_backend_with_its_user(desk):
    body = {"command": "set", "name": "solids_target", "value": 7}
    reply = await desk.with_token("operator").post("/api/commands", json=body)
    assert reply.json() == {"accepted": True}
    assert desk.backend.changes == [("operator", "set", {"name": "solids_target", "value": 7.0})]


async def test_a_value_that_is_not_a_finite_number_goes_no_further(desk):
    client = desk.with_token("operator")
    for value in ["NaN", "Infinity", "-Infinity", "1e999", "9" * 400, '"7"', "true", "[7]"]:
        body = f'{{"command": "set", "name": "solids_target", "value": {value}}}'
        reply = await client.post("/api/commands", content=body, headers=JSON)
        assert reply.status_code == 422, value
        assert "value: " in reply.json()["error"]
    assert desk.backend.changes == []


async def test_the_emergency_stop_is_never_refused_for_its_form(desk):
    client = desk.with_token("operator")
    extras = ['"why": "fire"', '"value": NaN', '"name": [1]', f'"value": {"9" * 5000}', '"a": "\n"']
    extras += ["", f'"a": {"[" * 3000}{"]" * 3000}', f'"reason": "{"x" * 50_000}"']
    for extra in extras:
        body = f'{{"command": "emergency_stop", {extra}}}'
        assert (await client.post("/api/commands", content=body, headers=JSON)).status_code == 200
    assert (await client.post("/api/commands", content=body)).status_code == 200  # with no type
    assert desk.backend.changes == [("operator", "emergency_stop", {})] * (len(extras) + 1)

    quoting = {"command": "note", "note": '"command": "emergency_stop"'}
    for other in (quoting, {"command": "stop", "value": {"command": "emergency_stop"}}):
        await client.post("/api/commands", json=other)
    assert len(desk.backend.changes) == len(extras) + 1

    browser, form = await desk.logged_in("operator"), {"content-type": "text/plain"}
    assert (await browser.post("/api/commands", content=body, headers=form)).status_code == 415


async def test_notes_are_journalled_with_their_author(desk):
    async def status(**body):
        return (await desk.with_token("operator").post("/api/commands", json=body)).status_code

    assert await status(command="note", note=" Pump 2 is noisy " + "я" * 900) == 200
    assert await status(command="acknowledge", alarm="plug", note="Seen") == 200
    for wrong in ({}, {"note": " "}, {"note": "x" * 1001}, {"note": "x", "value": 1}):
        assert await status(command="note", **wrong) == 422
    assert desk.backend.changes == [("operator", "acknowledge", {"alarm": "plug"})]
    assert [(e.kind, e.subject, e.text[:15], e.user) for e in desk.backend.journalled] == [
        ("note", "note", "Pump 2 is noisy", "operator"),
        ("note", "plug", "Seen", "operator"),
    ]


async def test_a_malformed_body_gets_a_sentence(desk):
    client = desk.with_token("operator")
    bodies = [b"", b"{", b"[]", b"\xff\xfe", b"[" * 5000, b'{"command": "start", "valeu": 1}']
    for body in [*bodies, b'{"command": "\\ud800"}', b'{"command": "start", "\\ud800": 1}']:
        reply = await client.post("/api/commands", content=body, headers=JSON)
        assert reply.status_code in (400, 422), body
        assert reply.json()["error"].startswith(reply.json()["reason"])
    assert desk.backend.changes == []


async def test_an_error_names_the_field_and_not_a_position(desk):
    client = desk.with_token("operator")
    assert "body: JSON" in (await client.post("/api/commands", content="{", headers=JSON)).text
    assert "kind: Input should be" in (await client.get("/api/events?kind=gossip")).text


async def test_a_long_body_is_refused_even_if_it_gives_no_length(desk):
    async def chunks():
        yield b'{"command": "start"'
        for _ in range(9):
            yield b" " * 1024
        yield b"}"

    client = desk.with_token("operator")
    for content in (chunks(), b"".join([chunk async for chunk in chunks()])):
        reply = await client.post("/api/commands", content=content, headers=JSON)
        assert reply.status_code == 413
    assert desk.backend.changes == []


async def test_another_sites_page_cannot_use_the_operators_login(desk):
    client = await desk.logged_in("operator")
    for origin in ("http://elsewhere.example", "null", "http://127.0.0.1:1"):
        reply = await client.post("/api/commands", json=START, headers={"origin": origin})
        assert reply.status_code == 403
        with pytest.raises(InvalidStatus):
            await desk.socket(client, origin=origin)
    for form in ("text/plain", "application/x-www-form-urlencoded", "multipart/form-data"):
        reply = await client.post("/api/commands", json=START, headers={"content-type": form})
        assert reply.status_code == 415
    assert desk.backend.changes == []

    reply = await client.post("/api/commands", json=START, headers={"origin": desk.server.url})
    assert reply.status_code == 200


async def test_only_known_host_names_are_answered(tmp_path):
    async def answered(desk, *hosts):
        replies = [await desk.client(host=host).get("/healthz") for host in hosts]
        return [reply.status_code == 200 for reply in replies]

    hosts = ("localhost:80", "[::1]", "Lift.example", "192.0.2.7", "elsewhere.example", "[")
    async with served(tmp_path) as desk:
        assert await answered(desk, *hosts) == [True, True, False, False, False, False]
    async with served(tmp_path, names=["lift.example"]) as desk:
        assert await answered(desk, *hosts) == [True, True, True, True, False, False]


async def test_pages_and_refusals_carry_the_content_security_policy(desk):
    for path in ("/", "/api/state", "/nowhere"):
        policy = (await desk.client().get(path)).headers["content-security-policy"]
        assert "default-src 'none'" in policy and "frame-ancestors 'none'" in policy
        assert "unsafe" not in policy


async def test_an_unchanged_file_is_not_sent_again(desk):
    client = desk.client()
    tag = (await client.get("/static/uPlot.iife.js")).headers["etag"]
    again = await client.get("/static/uPlot.iife.js", headers={"if-none-match": tag})
    assert again.status_code == 304


async def test_an_impossible_period_is_refused(desk):
    client = desk.client()
    for query in ("start=nan", "end=inf", f"start={NOW + 5}", "start=0", "limit=0", "kind=gossip"):
        assert (await client.get(f"/api/events?{query}")).status_code == 422, query


@pytest.mark.parametrize("method", ["GET", "HEAD", "OPTIONS", "POST"])
async def test_health_fails_when_scans_stop(desk, method):
    assert (await desk.client().request(method, "/healthz")).status_code == 200
    desk.backend.is_healthy = False
    assert (await desk.client().request(method, "/healthz")).status_code == 503


async def test_health_answers_a_check_that_names_no_host(desk):
    address = desk.client().base_url
    reader, writer = await asyncio.open_connection(address.host, address.port)
    writer.write(b"OPTIONS /healthz HTTP/1.0\r\n\r\n")
    assert b" 200 " in await reader.readline()
    writer.close()


async def test_an_unknown_number_is_sent_as_null(desk):
    desk.backend.alarms = [{"since": float("nan")}]
    assert (await desk.client().get("/api/state")).json()["alarms"] == [{"since": None}]
