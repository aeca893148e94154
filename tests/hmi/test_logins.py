import asyncio
import json

import pytest
from argon2 import PasswordHasher
from websockets import ConnectionClosed

from hmi.access import sessions as sessions_module
from hmi.access.accounts import Accounts
from hmi.access.authenticator import FREE_FOR_A_NAME, FREE_FOR_AN_ADDRESS, LONGEST_WAIT, Throttle
from hmi.access.sessions import OPERATING_LIFE, VIEWING_LIFE, Sessions
from model.errors import AirliftError
from tests.support.hmi import PASSWORD, log_in, served
from tests.support.programs import free_port


async def may_start(client):
    return (await client.post("/api/commands", json={"command": "start"})).status_code == 200


async def test_a_wrong_name_and_a_wrong_password_get_the_same_answer(desk):
    client = desk.client()
    replies = [await log_in(client, "operator", "wrong"), await log_in(client, PASSWORD)]
    assert [reply.status_code for reply in replies] == [401, 401]
    assert replies[0].json() == replies[1].json()
    assert not await may_start(client)
    assert [event.user for event in desk.backend.journalled] == ["operator", None]


async def test_the_cookie_is_out_of_scripts_reach_and_dies_at_logout(desk):
    client = desk.client()
    cookie = (await log_in(client, "operator")).headers["set-cookie"]
    assert "HttpOnly" in cookie and "SameSite=strict" in cookie
    copy = desk.client(cookie=cookie.split(";")[0])
    assert await may_start(copy)
    await client.post("/api/logout", json={})
    assert not await may_start(copy)


async def test_guesses_are_throttled_even_when_sent_at_once(desk):
    client = desk.client()
    replies = await asyncio.gather(*(log_in(client, "operator", f"guess {n}") for n in range(12)))
    assert sum(reply.status_code == 401 for reply in replies) == FREE_FOR_A_NAME
    held = [reply for reply in replies if reply.status_code == 429]
    assert len(held) == 12 - FREE_FOR_A_NAME
    assert int(held[0].headers["retry-after"]) > 0
    assert (await log_in(client, "engineer")).status_code == 200


def test_the_wait_doubles_up_to_a_limit_and_spares_other_machines():
    now, waits = 0.0, []
    throttle = Throttle(lambda: now)
    for _ in range(FREE_FOR_A_NAME + 8):
        waits.append(throttle.attempt("here", "anna"))
        now += waits[-1]
        assert not waits[-1] or throttle.attempt("here", "anna") == 0
    assert waits[FREE_FOR_A_NAME:] == [5, 10, 20, 40, 80, 160, LONGEST_WAIT, LONGEST_WAIT]
    assert throttle.attempt("there", "anna") == 0


def test_trying_many_names_is_throttled_too():
    throttle = Throttle(lambda: 0.0)
    waits = [throttle.attempt("here", f"user{n}") for n in range(FREE_FOR_AN_ADDRESS + 1)]
    assert not any(waits[:-1]) and waits[-1] > 0


async def test_a_removed_user_loses_token_session_and_open_socket_at_once(tmp_path):
    async with served(tmp_path, names=["lift.example"]) as desk:
        script, browser = desk.with_token("operator"), await desk.logged_in("operator")
        async with desk.socket(browser) as socket:
            await socket.recv()
            desk.accounts.remove("operator")
            await socket.send("next")
            with pytest.raises(ConnectionClosed, match="1008"):
                await socket.recv()
        desk.accounts.add("operator", "operator", PASSWORD)  # a namesake inherits nothing
        for client in (script, browser):
            assert (await client.get("/api/state")).status_code == 401


async def test_a_new_token_or_password_ends_the_old_one(desk):
    script, browser = desk.with_token("operator"), await desk.logged_in("operator")
    assert await may_start(desk.with_token("operator"))
    assert not await may_start(script)
    assert await may_start(browser)
    script = desk.with_token("operator")
    desk.accounts.set_password("operator", "another password")
    assert not await may_start(browser)
    assert not await may_start(script)


@pytest.mark.parametrize("weak", ["password", "Password1!", "12345678", "qwertyuiop", "operator1"])
def test_a_password_that_is_easy_to_guess_is_refused(tmp_path, weak):
    with pytest.raises(AirliftError, match="too easy to guess"):
        Accounts(tmp_path).add("operator", "operator", weak)


async def test_a_weak_password_from_an_earlier_release_still_logs_in(desk):
    users = json.loads(desk.accounts.path.read_text())
    users["users"]["operator"]["password_hash"] = PasswordHasher(1, 64, 1).hash("password")
    desk.accounts.path.write_text(json.dumps(users))
    assert (await log_in(desk.client(), "operator", "password")).status_code == 200


async def test_an_expired_login_keeps_the_emergency_stop_and_nothing_else(desk, monkeypatch):
    operator, viewer = await desk.logged_in("operator"), await desk.logged_in("viewer")
    monkeypatch.setattr(sessions_module, "OPERATING_LIFE", 0.0)
    stop = {"command": "emergency_stop"}
    refused = await operator.post("/api/commands", json={"command": "start"})
    assert "expired" in refused.text
    assert (await operator.post("/api/callout/test", json=stop)).status_code == 403
    assert (await viewer.post("/api/commands", json=stop)).status_code == 403
    assert (await desk.client().post("/api/commands", json=stop)).status_code == 401
    assert (await operator.post("/api/commands", json=stop)).status_code == 200
    assert desk.backend.changes == [("operator", "emergency_stop", {})]


async def test_an_empty_token_matches_no_user_who_has_none(desk):
    assert not await may_start(desk.client(authorization="Bearer"))


async def test_a_damaged_users_file_admits_nobody_and_is_left_alone(desk):
    client = desk.with_token("operator")
    desk.accounts.path.write_text("{")
    assert not await may_start(client)
    assert desk.accounts.path.read_text() == "{"


async def test_a_login_outlives_a_restart_but_the_demos_does_not(tmp_path):
    port = free_port()
    async with served(tmp_path, port=port) as desk:
        operator, demo, late = await desk.logged_in("operator"), desk.client(), desk.client()
        link = desk.server.one_time_link()
        await demo.get(link)
        assert (await late.get(link)).headers["location"] == "/#used-link"
        assert await may_start(demo) and not await may_start(late)
    async with served(tmp_path, port=port) as desk:
        for before, survives in ((operator, True), (demo, False)):
            after = desk.client()
            after.cookies = before.cookies
            assert await may_start(after) == survives


async def test_an_old_session_can_only_view_and_at_last_ends(desk):
    now = 0.0
    sessions = Sessions(desk.accounts, lambda: now)
    cookie = await sessions.open("engineer", desk.accounts.read()["engineer"])
    assert sessions.identify(cookie).role == "engineer"
    now = OPERATING_LIFE + 1
    assert sessions.identify(cookie).role == "viewer"
    now = VIEWING_LIFE + 1
    assert sessions.identify(cookie) is None


async def test_no_secret_is_stored_as_it_was_given(desk, tmp_path):
    token = desk.accounts.issue_token("operator")
    (cookie,) = (await desk.logged_in("operator")).cookies.values()
    files = [tmp_path / "users.json", tmp_path / "sessions.json"]
    stored = "".join(path.read_text() for path in files)
    assert "$argon2id$" in stored
    assert not any(secret in stored for secret in (PASSWORD, token, cookie))
    assert [path.stat().st_mode & 0o077 for path in files] == [0, 0]
