"""Real time-series servers on loopback."""

import subprocess

import httpx

from drivers.history import read_events, read_scans
from drivers.history.clocks import to_stamp
from drivers.history.columns import GROUPS
from tests.support.programs import free_port, need
from tests.support.waiting import wait_for


class Server:
    def __init__(self, folder):
        self.folder = folder
        folder.mkdir()
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.http = httpx.Client(base_url=self.url, trust_env=False, timeout=60)

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.kill()
        self.http.close()

    def start(self):
        quiet = subprocess.DEVNULL
        self.process = subprocess.Popen(self.command(), stdout=quiet, stderr=quiet)
        wait_for(self._answers, "the server to start")

    def kill(self):
        self.process.kill()
        self.process.wait()

    def _answers(self):
        try:
            return self.http.get("/ping").is_success
        except httpx.TransportError:
            return False


class Influxd(Server):
    def __init__(self, folder, auth=False):
        super().__init__(folder)
        self.auth = auth

    def command(self):
        config = self.folder / "influxdb.conf"
        config.write_text(f"""
            reporting-enabled = false
            bind-address = "127.0.0.1:{free_port()}"
            [meta]
            dir = "{self.folder}/meta"
            [data]
            dir = "{self.folder}/data"
            wal-dir = "{self.folder}/wal"
            [monitor]
            store-enabled = false
            [http]
            bind-address = "127.0.0.1:{self.port}"
            auth-enabled = {str(self.auth).lower()}
        """)
        return [need("influxd"), "run", "-config", config]

    def query(self, statement):
        """Rows as dicts, without their empty fields."""
        answer = self.http.post("/query", params={"db": "airlift", "epoch": "u", "q": statement})
        return [
            {key: value for key, value in zip(s["columns"], row, strict=True) if value is not None}
            for s in answer.json()["results"][0].get("series", [])
            for row in s["values"]
        ]

    def points(self):
        """Every number of every scan, and every event's subject, by stamp and name."""
        points = {
            (row["time"], f"{group}.{name}"): value
            for group in GROUPS
            for row in self.query(f"SELECT * FROM airlift_{group}")
            for name, value in row.items()
            if name not in ("time", "site", "mode")
        }
        events = self.query("SELECT * FROM airlift_events")
        return points | {(row["time"], row["kind"]): row["subject"] for row in events}


class VictoriaMetrics(Server):
    def command(self):
        return [
            need("victoria-metrics"),
            f"-storageDataPath={self.folder}",
            f"-httpListenAddr=127.0.0.1:{self.port}",
            "-retentionPeriod=100y",
        ]


def local_points(path):
    """The history file's counterpart of `Influxd.points`."""
    points = {
        (to_stamp(scan.clock), name): value
        for scan in read_scans(path)
        for name, value in scan.values.items()
        if value is not None
    }
    return points | {(to_stamp(at), event.kind): event.subject for at, event in read_events(path)}
