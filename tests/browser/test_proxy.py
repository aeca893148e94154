"""The pages behind a real nginx, set up by deploy/nginx.conf: with TLS, and under a sub-path."""

import asyncio
import ssl
import subprocess
from contextlib import asynccontextmanager

import httpx
import pytest
from playwright.async_api import expect

from drivers.opcua.certificates import make_certificate
from tests.support.browser import PAGES, press, show, tab
from tests.support.hmi import PASSWORD, AtRest, served
from tests.support.processes import ROOT
from tests.support.programs import free_port, need

PROXY = "127.0.0.9"  # as the HMI sees it: not the address that is trusted without being named


@asynccontextmanager
async def nginx(folder, upstream, host="Host $http_host"):
    program, port = need("nginx"), free_port()
    der, key = make_certificate(folder / "hmi", ["127.0.0.1"], days=1)
    (folder / "chain.pem").write_text(ssl.DER_cert_to_PEM_cert(der.read_bytes()))
    server = (ROOT / "deploy" / "nginx.conf").read_text()
    for old, new in {
        "Host $http_host": host,
        "listen 443": f"listen 127.0.0.1:{port}",
        "/etc/nginx/plant.pem": str(folder / "chain.pem"),
        "/etc/nginx/plant.key": str(key),
        "http://10.0.0.2:8080/;": f"http://127.0.0.1:{upstream}/; proxy_bind {PROXY};",
    }.items():
        assert old in server
        server = server.replace(old, new)
    kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    paths = " ".join(f"{kind}_temp_path {folder};" for kind in kinds)
    (folder / "nginx.conf").write_text(
        f"daemon off; master_process off; pid {folder}/nginx.pid; events {{}}\n"
        f"http {{ access_log off; {paths}\n{server} }}"
    )
    process = await asyncio.create_subprocess_exec(
        program, "-e", "stderr", "-c", folder / "nginx.conf", stdin=subprocess.DEVNULL
    )
    try:
        while not (folder / "nginx.pid").exists():
            assert process.returncode is None
            await asyncio.sleep(0.05)
        yield f"https://127.0.0.1:{port}/lift"
    finally:
        if process.returncode is None:
            process.terminate()
        await process.wait()


async def log_in_from(address, url, password):
    transport = httpx.AsyncHTTPTransport(local_address=address, verify=False)
    async with httpx.AsyncClient(transport=transport, trust_env=False, timeout=60) as client:
        body = {"name": "operator", "password": password}
        return (await client.post(f"{url}/api/login", json=body)).status_code


async def test_the_pages_work_under_a_sub_path_and_users_keep_their_addresses(browser, tmp_path):
    settings = {"tls_proxy": True, "proxies": [PROXY], "path": "/lift"}
    async with (
        served(tmp_path, backend := AtRest(), **settings) as desk,
        nginx(tmp_path, desk.server.port) as url,
        tab(browser, ignore_https_errors=True) as page,
    ):
        guesses = [await log_in_from("127.0.0.2", url, "wrong") for _ in range(5)]
        assert guesses == [401] * 5
        assert await log_in_from("127.0.0.2", url, "wrong") == 429
        assert await log_in_from("127.0.0.3", url, PASSWORD) == 200
        assert {event.subject for event in backend.journalled} == {"127.0.0.2", "127.0.0.3"}

        await page.goto(url)
        await page.get_by_label("Name").fill("operator")
        await page.get_by_label("Password").fill(PASSWORD)
        async with page.expect_websocket() as opened:
            await press(page, "Log in")
        assert (await opened.value).url == f"{url.replace('https', 'wss')}/api/live"
        for name in PAGES:
            await show(page, name)
        await page.locator("button.emergency").click()
        await press(page.get_by_role("dialog"), "Emergency stop")
        await expect(page.locator(".site")).to_contain_text("Emergency stop")


@pytest.mark.parametrize("host", ["Host $host", "X-Forwarded-Host $http_host"])
async def test_the_pages_work_with_the_other_usual_host_headers(browser, tmp_path, host):
    async with (
        served(tmp_path, AtRest(), tls_proxy=True, proxies=[PROXY], path="/lift") as desk,
        nginx(tmp_path, desk.server.port, host) as url,
        tab(browser, ignore_https_errors=True) as page,
    ):
        await page.goto(url)
        await page.get_by_label("Name").fill("operator")
        await page.get_by_label("Password").fill(PASSWORD)
        await press(page, "Log in")
        await expect(page.locator(".mimic")).to_be_visible()
