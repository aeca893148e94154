"""TLS, the port, and the live socket."""

import asyncio
import json
import socket
import ssl

import pytest
from pydantic import ValidationError

from controller.site.hmi import HmiSection
from drivers.opcua.certificates import make_certificate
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
