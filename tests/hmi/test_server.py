"""TLS, the port, and the live socket."""

import asyncio
import json
import socket
import ssl

import pytest
from pydantic import ValidationError

from controller.site.services import HmiSection
from drivers.opcua.certificates import make_certificate
from hmi import connections
from hmi.routes import status
from hmi.server import HmiServer
from model.errors import AirliftError
from tests.support.hmi import log_in, served


@pytest.mark.parametrize("host", ["0.0.0.0", "::", "192.0.2.7", "lift.example"])
def test_off_loopback_the_settings_need_tls_or_a_proxy(host):
    with pytest.raises(ValidationError, match="needs TLS"):
        HmiSection(host=host)
    assert not HmiSection(host=host, tls_proxy=True).local_only
    assert not HmiSection(host=host, certificate="a.pem", key="a.key").local_only


async def test_pages_are_served_over_tls_with_a_secure_cookie(tmp_path):
    der, key = make_certificate(tmp_path / "hmi", ["127.0.0.1"], days=1)
    pem = tmp_path / "hmi.pem"
    pem.write_text(ssl.DER_cert_to_PEM_cert(der.read_bytes()))
    trust = ssl.create_default_context(cafile=pem)
    async with served(tmp_path, certificate=pem, key=key) as desk:
        assert desk.server.url.startswith("https://")
        assert "Secure" in (await log_in(desk.client(trust), "viewer")).headers["set-cookie"]


async def test_behind_a_proxy_viewing_needs_a_login_whatever_the_headers_say(tmp_path):
    async with served(tmp_path, tls_proxy=True) as desk:
        headers = {"x-forwarded-for": "127.0.0.1", "x-forwarded-user": "engineer"}
        assert (await desk.client(**headers).get("/api/state")).status_code == 401


def test_an_unusable_certificate_is_named(tmp_path):
    settings = HmiSection(certificate=tmp_path / "a.pem", key=tmp_path / "a.key")
    with pytest.raises(AirliftError, match=r"a\.pem.*No such file"):
        HmiServer(settings, tmp_path, 0)
    for path in (settings.certificate, settings.key):
        path.write_text("not PEM")
    with pytest.raises(AirliftError, match="not a matching, unencrypted PEM pair"):
        HmiServer(settings, tmp_path, 0)


def test_a_busy_port_is_named(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as busy:
        port = busy.getsockname()[1]
        with pytest.raises(AirliftError, match=f"Port {port} is already in use"):
            HmiServer(HmiSection(), tmp_path, port)


async def test_a_stalled_browser_costs_nothing_and_resumes_at_the_present(desk):
    async def next_scan(socket):
        await socket.send("next")
        return json.loads(await socket.recv())["state"]["scan"]

    async with desk.socket(desk.client()) as stalled, desk.socket(desk.client()) as awake:
        await asyncio.gather(stalled.recv(), awake.recv())
        for desk.backend.scan in range(2, 5):
            assert await next_scan(awake) == desk.backend.scan
        reads = desk.backend.states_read
        await asyncio.sleep(2 * status.LONGEST_GAP)
        assert desk.backend.states_read == reads
        assert await next_scan(stalled) == 4


async def test_a_browser_that_stays_stalled_is_dropped(desk, monkeypatch):
    monkeypatch.setattr(status, "IDLE_TIMEOUT", 0.2)
    async with desk.socket(desk.client()) as stalled:
        await asyncio.wait_for(stalled.wait_closed(), 60)
    assert desk.backend.states_read == 1


async def connect(desk, first=b""):
    reader, writer = await asyncio.open_connection("127.0.0.1", desk.server.port)
    writer.write(first)
    return reader, writer


async def dropped(reader):
    try:
        await asyncio.wait_for(reader.read(), 60)
    except ConnectionResetError:
        return True
    return reader.at_eof()


HALF_SENT = (
    b"",
    b"GET / HTTP/1.1\r\nHost: 127",
    b"POST /api/login HTTP/1.1\r\nHost: 127.0.0.1\r\nContent-Length: 90\r\n\r\n{",
)


async def test_idle_connections_lock_nobody_out(desk):
    async with desk.socket(desk.client()) as screen:
        idle = [await connect(desk, HALF_SENT[n % 3]) for n in range(520)]
        reply = await desk.with_token("operator").post("/api/commands", json={"command": "stop"})
        assert reply.status_code == 200
        assert await dropped(idle[0][0])
        await screen.recv()
        await screen.send("next")
        assert await screen.recv()
    for _, writer in idle:
        writer.close()


async def test_a_connection_without_a_request_is_timed_out_but_a_slow_answer_is_not(
    desk, monkeypatch
):
    async def slowly(solids_target):
        await asyncio.sleep(1.5)
        return {}

    monkeypatch.setattr(connections, "REQUEST_TIMEOUT", 0.5)
    desk.backend.forecast = slowly
    idle = [await connect(desk, first) for first in HALF_SENT]
    async with desk.socket(desk.client()) as screen:
        reply = await desk.with_token("operator").post("/api/forecast", json={"solids_target": 1})
        assert reply.status_code == 200
        await screen.recv()
        await screen.send("next")
        assert await screen.recv()
    for reader, writer in idle:
        assert await dropped(reader)
        writer.close()


async def test_the_longest_silent_socket_makes_room(desk, monkeypatch):
    monkeypatch.setattr(status, "MOST_IDLE", 1)
    async with desk.socket(desk.client()) as old, desk.socket(desk.client()) as new:
        await asyncio.wait_for(old.wait_closed(), status.IDLE_TIMEOUT / 2)
        await new.recv()
        await new.send("next")
        assert await new.recv()


async def test_a_sub_path_is_served_whether_or_not_the_proxy_takes_it_off(tmp_path):
    async with served(tmp_path, path="/lift/") as desk:
        for path in ("/lift/healthz", "/healthz", "/lift/", "/lift/static/main.js"):
            assert (await desk.client().get(path)).status_code == 200
        assert "Path=/lift;" in (await log_in(desk.client(), "viewer")).headers["set-cookie"]


@pytest.mark.parametrize("wrong", [{"path": "lift"}, {"path": "/a;b"}, {"proxies": ["nginx"]}])
def test_a_wrong_path_or_proxy_is_refused(wrong):
    with pytest.raises(ValidationError, match="expected a"):
        HmiSection(**wrong)
