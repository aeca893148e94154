"""Time-series servers on loopback: real ones, and one that answers as a test says."""

import gzip
import http.server
import subprocess
import threading
from contextlib import contextmanager, suppress

import httpx

from drivers.history import read_events, read_scans
from drivers.history.columns import GROUPS, to_stamp
from tests.support.history import EPOCH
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


@contextmanager
def answering(judge, unpack=gzip.decompress):
    """`judge` is a status, or a function of a request's lines that gives status, text, headers.

    Where it gives None, the client is left waiting.
    """
    requests = []

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_POST(self):
            body = self.rfile.read(int(self.headers["Content-Length"]))
            body = unpack(body) if self.headers["Content-Encoding"] == "gzip" else body
            lines = body.decode(errors="replace").splitlines()
            requests.append((self.path, self.headers["Authorization"]))
            with suppress(OSError):
                self.reply(judge(lines) if callable(judge) else (judge, ""))

        def reply(self, answer):
            if answer is None:
                self.rfile.read()
                return
            status, text, *headers = answer
            self.send_response(status)
            for header in headers:
                self.send_header(*header)
            self.end_headers()
            self.wfile.write(text.encode())

        def log_message(self, *_):
            pass

    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.05,)).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}", requests
        finally:
            server.shutdown()


def second_of(line):
    return round(int(line.rpartition(" ")[2]) / 1e9 - EPOCH)


def local_points(path):
    """The history file's counterpart of `Influxd.points`."""
    points = {
        (to_stamp(scan.clock), name): value
        for scan in read_scans(path)
        for name, value in scan.values.items()
        if value is not None
    }
    return points | {(to_stamp(at), event.kind): event.subject for at, event in read_events(path)}
