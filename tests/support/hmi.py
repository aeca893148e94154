"""The HMI's real server, in front of backends that need no plant."""

import tempfile
from contextlib import AsyncExitStack, asynccontextmanager
from functools import cache
from pathlib import Path

import httpx
import websockets

from airlift.examples import EXAMPLES
from controller import Controller, load_site
from controller.site.services import HmiSection
from hmi.access.accounts import ROLES, Accounts
from hmi.server import HmiServer
from tests.support.sites import DEEP_SEA

PASSWORD = "correct horse battery"
NOW = 1_700_000_000.0
PLANTS = [name for name, path in EXAMPLES.items() if load_site(path).outputs]


class Recorder:
    """Only writes down what it is asked."""

    def __init__(self, site=None):
        self.site = site or load_site(DEEP_SEA)
        self.instructor = self.caller = self
        self.scan, self.alarms, self.is_healthy = 1, [], True
        self.states_read = 0
        self.changes, self.journalled = [], []

    def state(self):
        self.states_read += 1
        groups = {group: {} for group in ("signals", "outputs", "setpoints", "estimates")}
        return groups | {"mode": "stopped", "alarms": self.alarms, "scan": self.scan, "clock": NOW}

    def alarm_definitions(self):
        return []

    def test(self, user):
        self.changes.append((user, "test call"))

    def healthy(self):
        return self.is_healthy

    def metrics(self):
        return "airlift_up 1\n"

    def journal(self, event):
        self.journalled.append(event)

    def upsets(self):
        return {"coarser": "Solids 50 % larger"}

    async def inject(self, name):
        self.changes.append(("inject", name))

    async def clear(self):
        self.changes.append(("clear",))

    async def command(self, user, command, arguments):
        self.changes.append((user, command, arguments))

    async def forecast(self, solids_target):
        return {"time": [0.0], "solids_fed": [solids_target]}

    async def trend(self, names, start, end, points):
        nothing = {"mean": [None], "low": [None], "high": [None]}
        return {"time": [start], "series": dict.fromkeys(names, nothing)}

    async def totals(self, quantities, start, end):
        nothing = [0.0] * len(quantities)
        return {"integrals": nothing, "seconds": nothing, "gaps": [], "events": {}}

    async def events(self, start, end, kinds, limit):
        return []


class AtRest(Recorder):
    """A real controller that has scanned once, with one reading and no plant."""

    def __init__(self, example="deep-sea"):
        """`example` is an example's name, or a site file."""
        super().__init__(load_site(EXAMPLES.get(example, example)))
        self.core = Controller(self.site)
        self.core.scan(0.0, {"separator_pressure": 150e3})

    def state(self):
        diagnostics = {"links": {}, "scan": {}, "history": {}, "callout": []}
        return self.core.snapshot() | {"scan": 1, "clock": NOW, "diagnostics": diagnostics}

    def alarm_definitions(self):
        return self.core.alarm_definitions()

    async def command(self, user, command, arguments):
        self.core.command(command, **arguments)


class Desk:
    """A served HMI. Its users are named after their roles."""

    def __init__(self, server, backend, folder, stack):
        self.server, self.backend, self.accounts = server, backend, Accounts(folder)
        self._stack = stack

    def client(self, verify=False, **headers):
        client = httpx.AsyncClient(
            base_url=self.server.url, headers=headers, verify=verify, trust_env=False, timeout=60
        )
        self._stack.push_async_callback(client.aclose)
        return client

    def with_token(self, name):
        return self.client(authorization=f"Bearer {self.accounts.issue_token(name)}")

    async def logged_in(self, name):
        client = self.client()
        (await log_in(client, name)).raise_for_status()
        return client

    def socket(self, client, **options):
        sent = client.build_request("GET", "/").headers
        headers = {name: sent[name] for name in ("authorization", "cookie") if name in sent}
        url = f"{self.server.url.replace('http', 'ws')}/api/live"
        return websockets.connect(url, additional_headers=headers, proxy=None, **options)


async def log_in(client, name, password=PASSWORD):
    return await client.post("/api/login", json={"name": name, "password": password})


@asynccontextmanager
async def served(folder, backend=None, **settings):
    if not Accounts(folder).path.exists():
        Accounts(folder).path.write_bytes(_users_file())
    async with AsyncExitStack() as stack:
        backend = backend or Recorder()
        server = stack.enter_context(HmiServer(HmiSection(**{"port": 0} | settings), folder))
        await stack.enter_async_context(server.serving(backend))
        yield Desk(server, backend, folder, stack)


@cache
def _users_file():
    """Made once, because hashing is slow by design."""
    with tempfile.TemporaryDirectory() as folder:
        accounts = Accounts(Path(folder))
        for role in ROLES:
            accounts.add(role, role, PASSWORD)
        return accounts.path.read_bytes()
