"""A real SMTP server and a webhook, on loopback ports that outlast their being down."""

import email
import email.policy
import json
import threading
import time
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from aiosmtpd.controller import Controller

from tests.support.programs import free_port

SECRET = "s3cr3t-t0ken"


class Mailbox:
    def __init__(self):
        self.port, self.received = free_port(), []
        self.addressed, self.times = [], []  # of each mail received
        self.unknown, self.is_busy = set(), False
        self.url = f"mailto://127.0.0.1:{self.port}?from=lift@plant.example&to=duty@plant.example"

    async def handle_RCPT(self, server, session, envelope, address, options):
        if address in self.unknown:
            return "550 5.1.1 Unknown mailbox"
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):
        if self.is_busy:
            return "451 4.3.0 Try again later"
        self.addressed += envelope.rcpt_tos
        self.times.append(time.monotonic())
        mail = email.message_from_bytes(envelope.content, policy=email.policy.default)
        self.received.append((mail["subject"], mail.get_body(["plain"]).get_content()))
        return "250 OK"

    @contextmanager
    def up(self):
        server = Controller(
            self, "127.0.0.1", self.port, server_hostname="localhost", ready_timeout=60
        )
        server.start()
        try:
            yield self
        finally:
            server.stop()


class Webhook:
    def __init__(self):
        self.port, self.received, self.pings, self.status = free_port(), [], 0, 200
        self.url = f"json://127.0.0.1:{self.port}/{SECRET}"
        self.times, self.delay = [], 0.0  # of each message received; before its answer
        self.refuses, self.is_endless = lambda text: False, False
        self.answering = threading.Event()
        self.answering.set()

    @contextmanager
    def up(self):
        hook = self

        class Handler(BaseHTTPRequestHandler):
            def do_GET(self):
                hook.pings += 1
                hook.pinged = self.path, self.headers["authorization"]
                self.answer(hook.status)

            def do_POST(self):
                sent = json.loads(self.rfile.read(int(self.headers["content-length"])))
                hook.answering.wait(60)
                sent = sent.get("params", sent)  # an SMS gateway's
                status = 400 if hook.refuses(sent["message"]) else hook.status
                if status == 200:
                    hook.times.append(time.monotonic())
                    hook.received.append((sent.get("title"), sent["message"]))
                time.sleep(hook.delay)
                self.answer(status)

            def answer(self, status):
                # It quotes the path, as an error page may.
                reply = json.dumps({"result": {"status": "ok"}, "path": self.path})
                with suppress(ConnectionError):
                    self.send_response(status)
                    self.end_headers()
                    self.wfile.write(reply.encode())
                    while hook.is_endless:
                        self.wfile.write(b" " * 2**16)

            def log_message(self, *_):
                pass

        with ThreadingHTTPServer(("127.0.0.1", self.port), Handler) as server:
            threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
            try:
                yield self
            finally:
                self.answering.set()
                server.shutdown()
