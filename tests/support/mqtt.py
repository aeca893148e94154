"""A real broker on loopback, and a subscriber to all that it carries."""

import getpass
import json
import socket
import subprocess
import threading
from contextlib import suppress

from paho.mqtt import client as paho

from tests.support.programs import free_port, need
from tests.support.waiting import wait_for


class Mosquitto:
    """`settings` are for the publisher's `port`. The subscriber has an open one of its own."""

    def __init__(self, folder, settings="allow_anonymous true"):
        self.port, self._open_port = free_port(), free_port()
        self.url = f"mqtt://127.0.0.1:{self.port}"
        self.heard = []  # topic and text
        self._config = folder / "mosquitto.conf"
        self._config.write_text(
            f"user {getpass.getuser()}\nper_listener_settings true\n"
            f"persistence true\npersistence_location {folder}/\n"
            f"listener {self.port} 127.0.0.1\n{settings}\n"
            f"listener {self._open_port} 127.0.0.1\nallow_anonymous true\n"
        )

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.stop()

    def start(self):
        quiet, command = subprocess.DEVNULL, [need("mosquitto"), "-c", self._config]
        self.process = subprocess.Popen(command, stdout=quiet, stderr=quiet)
        wait_for(self._listens, "the broker to start")
        self.client = self.subscriber(self.heard, "throughout")

    def stop(self):
        """It keeps the subscriber's session, which therefore misses nothing after a start."""
        self.process.terminate()
        self.process.wait()
        self.client.disconnect()
        self.client.loop_stop()

    def subscriber(self, heard, name):
        subscribed = threading.Event()
        client = paho.Client(
            paho.CallbackAPIVersion.VERSION2, name, clean_session=False, reconnect_on_failure=False
        )
        client.on_subscribe = lambda *_: subscribed.set()
        client.on_message = lambda _, __, got: heard.append((got.topic, got.payload.decode()))
        client.connect("127.0.0.1", self._open_port)
        client.subscribe("#", qos=1)
        client.loop_start()
        wait_for(subscribed.is_set, "the subscription")
        return client

    def texts(self, last_level):
        return [text for topic, text in self.heard if topic.endswith(f"/{last_level}")]

    def messages(self, last_level):
        return list(map(json.loads, self.texts(last_level)))

    def says(self, status):
        wait_for(lambda: self.texts("status")[-1:] == [status], f"the status {status}")

    def _listens(self):
        with suppress(OSError), socket.create_connection(("127.0.0.1", self._open_port)):
            return True
