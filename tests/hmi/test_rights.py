"""Every route, for every role and for no login."""

import pytest
from starlette.routing import WebSocketRoute
from websockets import InvalidStatus

from controller.site.services import HmiSection
from hmi.access.authenticator import Authenticator
from hmi.server import routers
from tests.support.hmi import PASSWORD, Recorder, served

EVERYONE = (None, "viewer", "operator", "engineer")
VIEWERS, OPERATORS, ENGINEERS = EVERYONE[1:], EVERYONE[2:], EVERYONE[3:]

# Written out apart from the gate's own table. Route: who may use it, and a proper query or body.
ROUTES = {
    "GET /": (EVERYONE, None),
    "GET /static/{name:path}": (EVERYONE, None),
    **{f"{method} /healthz": (EVERYONE, None) for method in ("GET", "HEAD", "OPTIONS", "POST")},
    "GET /login": (EVERYONE, {"token": "made-up"}),
    "GET /api/session": (EVERYONE, None),
    "GET /metrics": (VIEWERS, None),
    "GET /api/state": (VIEWERS, None),
    "GET /api/plant": (VIEWERS, None),
    "SOCKET /api/live": (VIEWERS, None),
    "GET /api/trend": (VIEWERS, {"name": "signals.air_flow"}),
    "GET /api/events": (VIEWERS, None),
    "GET /api/report": (VIEWERS, None),
    "GET /api/reports": (VIEWERS, None),
    "GET /api/alarm-statistics": (VIEWERS, None),
    "GET /api/loop-check": (VIEWERS, None),
    "POST /api/commands": (OPERATORS, {"command": "start"}),
    "POST /api/forecast": (OPERATORS, {"solids_target": 5}),
    "POST /api/callout/test": (OPERATORS, {}),
    "POST /api/upsets": (ENGINEERS, {"name": "coarser"}),
    "POST /api/upsets/clear": (ENGINEERS, {}),
    "POST /api/logout": (EVERYONE, {}),
    "POST /api/login": (EVERYONE, {"name": "viewer", "password": PASSWORD}),
}
CHANGES = {None: 0, "viewer": 0, "operator": 2, "engineer": 4}


async def admitted(desk, client, route):
    method, path = route.replace("{name:path}", "main.js").split()
    if method == "SOCKET":
        try:
            async with desk.socket(client) as socket:
                return bool(await socket.recv())
        except InvalidStatus:
            return False
    fields = {"params" if method == "GET" else "json": ROUTES[route][1]}
    status = (await client.request(method, path, **fields)).status_code
    assert status in (200, 303, 401, 403), route
    return status < 400


def test_the_walk_covers_every_route_of_the_application(tmp_path):
    found = {
        f"{method} {route.path}"
        for router in routers(Recorder(), Authenticator(HmiSection(), tmp_path, 0))
        for route in router.routes
        for method in (["SOCKET"] if isinstance(route, WebSocketRoute) else route.methods)
    }
    assert found == set(ROUTES)


@pytest.mark.parametrize("role", EVERYONE)
async def test_on_a_network_each_token_reaches_its_own_routes_and_no_more(tmp_path, role):
    async with served(tmp_path, names=["lift.example"]) as desk:
        client = desk.with_token(role) if role else desk.client()
        for route, (allowed, _) in ROUTES.items():
            assert await admitted(desk, client, route) == (role in allowed), route
        assert len(desk.backend.changes) == CHANGES[role]


@pytest.mark.parametrize("role", EVERYONE)
async def test_on_loopback_a_browser_views_freely_and_changes_by_its_role(desk, role):
    client = await desk.logged_in(role) if role else desk.client()
    for route, (allowed, _) in ROUTES.items():
        assert await admitted(desk, client, route) == ((role or "viewer") in allowed), route
    assert len(desk.backend.changes) == CHANGES[role]


@pytest.mark.parametrize(
    "route",
    ["GET /docs", "GET /api/commands", "PUT /api/commands", "GET /static/%2e%2e/server.py"],
)
async def test_what_is_not_a_route_is_not_found(desk, route):
    assert (await desk.with_token("engineer").request(*route.split())).status_code == 404


async def test_only_an_engineer_shelves_a_high_priority_alarm(desk):
    desk.backend.alarms = [{"id": "plug", "priority": "high"}, {"id": "dust", "priority": "low"}]

    async def shelve(role, alarm):
        body = {"command": "shelve", "alarm": alarm, "duration": 60, "reason": "Being mended"}
        return (await desk.with_token(role).post("/api/commands", json=body)).status_code

    assert await shelve("operator", "dust") == 200
    assert await shelve("operator", "plug") == 403
    assert await shelve("operator", "not_yet_raised") == 403
    assert await shelve("engineer", "plug") == 200


@pytest.mark.parametrize(
    "command", ["remove_from_service", "bypass", "end_bypass", "stroke", "end_stroke", "sign_off"]
)
async def test_maintenance_is_for_engineers(desk, command):
    body = {"command": command}
    for role, status in (("operator", 403), ("engineer", 200)):
        assert (await desk.with_token(role).post("/api/commands", json=body)).status_code == status


async def test_a_real_plant_has_no_instructor(desk):
    desk.backend.instructor = None
    client = desk.with_token("engineer")
    assert (await client.post("/api/upsets", json={"name": "coarser"})).status_code == 404
    assert (await client.get("/api/plant")).json()["upsets"] is None
