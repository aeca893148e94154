"""The forms in which reverse proxies pass on the browser's host and address."""

from tests.support.hmi import PASSWORD, served

BEHIND = {"tls_proxy": True, "names": ["plant.example"]}
LOGIN = {"name": "operator", "password": PASSWORD}
USUAL, OTHER = "https://plant.example", "https://plant.example:8443"


async def test_the_pages_own_origin_is_known_in_each_form_and_no_other(tmp_path):
    cases = [
        (USUAL, {"host": "plant.example:443"}, 200),
        (USUAL, {"host": "Plant.Example."}, 200),
        (USUAL, {}, 200),  # the proxy names the controller's own address
        (OTHER, {"x-forwarded-host": "plant.example:8443, inner.example"}, 200),
        (OTHER, {"host": "plant.example", "x-forwarded-port": "8443"}, 200),
        (OTHER, {"host": "plant.example", "sec-fetch-site": "same-origin"}, 200),
        (OTHER, {"forwarded": 'for=10.1.1.1;host="plant.example:8443";proto=https'}, 200),
        (OTHER, {"host": "plant.example", "sec-fetch-site": "same-site"}, 403),
        ("http://plant.example", {"host": "plant.example"}, 403),
        ("https://elsewhere.example", {"x-forwarded-host": "plant.example"}, 403),
        ("null", {}, 403),
    ]
    async with served(tmp_path, **BEHIND) as desk:
        for origin, headers, status in cases:
            reply = await desk.client(origin=origin, **headers).post("/api/logout", json={})
            assert reply.status_code == status, (origin, headers)


async def test_the_journal_has_the_browsers_address_in_each_form(tmp_path):
    cases = [
        ({"x-forwarded-for": "10.9.9.9, 10.1.1.1"}, "10.1.1.1"),
        ({"x-forwarded-for": "10.1.1.1:50123"}, "10.1.1.1"),
        ({"x-real-ip": "2001:db8::1"}, "2001:db8::1"),
        ({"forwarded": 'for=10.9.9.9, For="[2001:db8::2]:4711";proto=https'}, "2001:db8::2"),
        ({"forwarded": "for=unknown"}, "127.0.0.1"),
    ]
    async with served(tmp_path, **BEHIND) as desk:
        for headers, address in cases:
            await desk.client(**headers).post("/api/login", json=LOGIN)
            assert desk.backend.journalled[-1].subject == address


async def test_with_no_proxy_these_headers_mean_nothing(desk):
    await desk.client(**{"x-real-ip": "10.1.1.1"}).post("/api/login", json=LOGIN)
    assert desk.backend.journalled[-1].subject == "127.0.0.1"
    headers = {"origin": "http://plant.example", "x-forwarded-host": "plant.example"}
    assert (await desk.client(**headers).post("/api/logout", json={})).status_code == 403
