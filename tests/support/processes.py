"""The `airlift` program, run as a user runs it."""

import os
import re
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import httpx

from tests.support.waiting import wait_for

ROOT = Path(__file__).parents[2]
PROGRAM = (sys.executable, "-m", "airlift")
FIRST_START = 280.0  # seconds, with the kernels to compile on a loaded machine
_ADDRESS = r"http://127\.0\.0\.1:\d+(?:/login\S+)?(?=\n)"


def _environment(**more):
    return os.environ | {"PYTHONPATH": str(ROOT)} | more


def airlift(*arguments, **options):
    """Run a command to its end."""
    command = [*PROGRAM, *map(str, arguments)]
    return subprocess.run(
        command, capture_output=True, text=True, env=_environment(), timeout=FIRST_START, **options
    )


class Running:
    """A command that goes on until it is stopped, in a process group of its own."""

    def __init__(self, *arguments, program=PROGRAM, cwd=None, echo=True, **environment):
        self._echo = echo
        self.process = subprocess.Popen(
            [*program, *map(str, arguments)],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            cwd=cwd,
            env=_environment(**environment),
            start_new_session=True,
        )
        self.lines = []
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.stop(signal.SIGKILL)
        if self._echo:
            print(self.output)

    @property
    def output(self):
        return "".join(self.lines)

    def wait_for(self, condition, what="", timeout=FIRST_START):
        def alive_and_true():
            assert self.process.poll() is None, self.output
            return condition()

        return wait_for(alive_and_true, what, timeout)

    def prints(self, pattern, timeout=FIRST_START):
        return self.wait_for(lambda: re.search(pattern, self.output), pattern, timeout)[0]

    def stop(self, how=signal.SIGINT):
        """Signal the whole group, as a terminal does. Returns the exit status."""
        if self.process.poll() is None:
            os.killpg(self.process.pid, how)
        self.process.wait(120)
        self._reader.join(30)
        return self.process.returncode

    def _read(self):
        with self.process.stdout as pipe:
            for line in pipe:
                self.lines.append(line)


class Served(Running):
    """`airlift demo` or `airlift run`, and a client of its HMI."""

    def __init__(self, *arguments, patience=FIRST_START, **options):
        self._patience = patience
        super().__init__(*arguments, "--port", 0, **options)
        self.http = httpx.Client(trust_env=False, timeout=120)

    def __enter__(self):
        try:
            address = httpx.URL(self.prints(_ADDRESS, self._patience))
        except BaseException:
            self.__exit__()
            raise
        self.http.base_url = address.join("/")
        if address.query:
            self.http.get(address)
        return self

    def __exit__(self, *_):
        self.http.close()
        super().__exit__()

    def get(self, route, **query):
        return self.http.get(route, params=query).raise_for_status().json()

    def state(self):
        return self.get("/api/state")

    def reaches(self, condition, what="", timeout=FIRST_START):
        """Returns the first state that meets the condition."""

        def met():
            time.sleep(0.2)  # asking without a pause would slow a demo down
            return condition(state := self.state()) and state

        return self.wait_for(met, what, timeout)

    def scans(self, count):
        last = self.state()["scan"] + count
        return self.reaches(lambda state: state["scan"] >= last, f"{count} more scans")

    def alarms(self):
        return {alarm["id"] for alarm in self.state()["alarms"] if alarm["active"]}

    def command(self, command, **arguments):
        return self.http.post("/api/commands", json={"command": command, **arguments})
