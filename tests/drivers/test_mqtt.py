import json
import socket
import ssl
import subprocess
import sys
import threading
from contextlib import suppress

import pytest
from pydantic import ValidationError

from controller import Controller, load_site
from controller.records.scan import Event
from controller.site.services import MqttSection
from drivers import mqtt
from drivers.mqtt import MqttPublisher, default_topic
from drivers.opcua.certificates import make_certificate
from model.errors import AirliftError
from tests.support.history import EPOCH
from tests.support.mqtt import Mosquitto
from tests.support.processes import ROOT
from tests.support.programs import free_port, need
from tests.support.sites import COOLER
from tests.support.waiting import wait_for

SITE = load_site(COOLER)


@pytest.fixture(autouse=True)
def impatient(monkeypatch):
    monkeypatch.setattr(mqtt, "_RETRY_PAUSES", (0.1,))
    monkeypatch.setattr(mqtt, "longest_silence", lambda _: 600.0)


@pytest.fixture
def broker(tmp_path):
    with Mosquitto(tmp_path) as running:
        yield running


def publisher(url, shadow=False, **keys):
    return MqttPublisher(SITE.model_copy(update={"mqtt": MqttSection(url=url, **keys)}), shadow)


def snapshot(*commands, **readings):
    core = Controller(SITE)
    core.scan(0.0, readings)
    for command in commands:
        core.command(command)
    core.scan(1.0, readings)
    return core.snapshot()


def test_the_state_has_units_and_no_number_for_the_unknown(broker):
    with publisher(broker.url) as sender:
        sender.publish(EPOCH, snapshot(oil=61.5))
        broker.says("online")
    broker.says("offline")
    assert {topic for topic, _ in broker.heard} == {
        "airlift/oil-cooler/state",
        "airlift/oil-cooler/status",
    }
    state = broker.messages("state")[0]
    assert state["time"] == "2023-11-14T22:20:00.000000Z"
    assert (state["version"], state["site"], state["mode"]) == (1, "Oil cooler", "stopped")
    assert state["signals"] == {
        "oil": {"value": 61.5, "unit": "degC", "quality": "good"},
        "air_pressure": {"value": None, "unit": "Pa", "quality": "bad"},
    }
    assert state["setpoints"] == {"cooling": {"value": pytest.approx(60), "unit": "degC"}}
    assert state["outputs"] == {"pump": 0, "fan": 0}
    assert state["shadow"] is False


def test_a_change_of_mode_does_not_wait_for_the_next_state(broker):
    with publisher(broker.url, shadow=True, every="1 h") as sender:
        sender.publish(EPOCH, snapshot(oil=60))
        broker.says("online")
        sender.publish(EPOCH + 1, snapshot(oil=61))
        sender.journal(EPOCH + 2, Event("command", "cooling", "set", 60.0, 'a "b"\n', "Оля"))
        sender.journal(EPOCH + 2, Event("alarm", "emergency_stop", "Emergency stop", new="raised"))
        (event,) = wait_for(lambda: broker.messages("events"))
        sender.publish(EPOCH + 3, snapshot("emergency_stop", oil=62))
        (alarm,) = wait_for(lambda: broker.messages("alarms"))
        wait_for(lambda: len(broker.texts("state")) > 1)
    assert [state["mode"] for state in broker.messages("state")] == ["stopped", "emergency"]
    assert (alarm["id"], alarm["change"], alarm["priority"]) == ("emergency_stop", "raised", "high")
    assert (event["old"], event["new"], event["user"]) == (60, 'a "b"\n', "Оля")
    assert event["shadow"] is True


def test_events_wait_for_a_restart_of_the_broker_and_the_loss_is_counted(broker, monkeypatch):
    monkeypatch.setattr(mqtt, "QUEUE_BOUND", 30)
    with publisher(broker.url) as sender:
        sender.publish(EPOCH, snapshot(oil=60))
        broker.says("online")
        broker.stop()
        assert broker.url in wait_for(lambda: sender.error)
        for n in range(35):
            sender.journal(EPOCH + n, Event("note", str(n)))
        broker.start()
        wait_for(lambda: len(broker.texts("events")) == 30 and not sender.error)
        broker.says("online")
    assert [event["subject"] for event in broker.messages("events")] == [*map(str, range(5, 35))]
    assert broker.messages("state")[-1]["lost_events"] == 5


def test_a_late_subscriber_learns_that_the_scans_have_stalled(broker, monkeypatch):
    monkeypatch.setattr(mqtt, "longest_silence", lambda _: 0.5)
    with publisher(broker.url, topic="mine/shaft 1/") as sender:
        state, heard = snapshot(oil=60), []
        wait_for(lambda: sender.publish(EPOCH, state) or broker.texts("state"))
        broker.says("stalled")
        late = broker.subscriber(heard, "late")
        wait_for(lambda: len(heard) == 2)
        late.disconnect()
        wait_for(lambda: sender.publish(EPOCH, state) or broker.texts("status")[-1] == "online")
    assert dict(heard[:2])["mine/shaft 1/status"] == "stalled"
    assert json.loads(dict(heard)["mine/shaft 1/state"])["signals"]["oil"]["value"] == 60


def pem(folder, name, host="127.0.0.1"):
    der, key = make_certificate(folder / name, [host], days=2)
    (path := der.with_suffix(".pem")).write_text(ssl.DER_cert_to_PEM_cert(der.read_bytes()))
    return path, key


def test_tls_and_a_login_are_checked_both_ways(tmp_path, monkeypatch, caplog):
    (served, key), (own, own_key), (other, _) = (pem(tmp_path, n) for n in ("a", "b", "c"))
    users = tmp_path / "users"
    subprocess.run([need("mosquitto_passwd"), "-c", "-b", users, "ann", "right-one"], check=True)
    settings = (
        f"certfile {served}\nkeyfile {key}\ncafile {own}\nrequire_certificate true\n"
        f"password_file {users}"
    )
    right = {"user": "ann", "password_env": "TEST_PASSWORD", "ca_certificate": served}
    right |= {"certificate": own, "private_key": own_key}

    def refusal(url, **keys):
        with publisher(url, **right | keys) as sender:
            return wait_for(lambda: sender.error)

    with Mosquitto(tmp_path, settings) as broker:
        url = broker.url.replace("mqtt:", "mqtts:")
        monkeypatch.setenv("TEST_PASSWORD", "wrong-one")
        assert "Not authorized" in refusal(url)
        monkeypatch.setenv("TEST_PASSWORD", "right-one")
        assert "certificate verify failed" in refusal(url, ca_certificate=other)
        assert "not valid for 'localhost'" in refusal(url.replace("127.0.0.1", "localhost"))
        assert url in refusal(url, certificate=None, private_key=None)
        assert broker.heard == []
        with publisher(url, **right) as sender:
            sender.publish(EPOCH, snapshot(oil=60))
            broker.says("online")
    assert "wrong-one" not in caplog.text


def test_an_unusable_certificate_is_refused_at_the_start(tmp_path):
    with pytest.raises(AirliftError, match=r"Cannot read .*ca\.pem for MQTT: No such file"):
        publisher("mqtts://127.0.0.1", ca_certificate=tmp_path / "ca.pem")
    (tmp_path / "ca.pem").write_text("no certificate")
    with pytest.raises(AirliftError, match="PEM"):
        publisher("mqtts://127.0.0.1", ca_certificate=tmp_path / "ca.pem")


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        (b"", "does not answer|timed out"),
        (b"HTTP/1.1 400 Bad Request\r\n\r\n", "not an MQTT acknowledgement"),
        (b"\x20\x02\0\0\x30\xff\xff\xff\x7f" + bytes(1 << 16), "not an MQTT acknowledgement"),
    ],
    ids=["silent", "web server", "256 MB"],
)
def test_a_server_that_is_no_broker_is_an_error(monkeypatch, answer, cause):
    if not answer:
        monkeypatch.setattr(mqtt, "TIMEOUT", 0.3)

    def serve():
        with suppress(OSError), server.accept()[0] as peer:
            peer.recv(1000)
            peer.sendall(answer)
            while peer.recv(1000):
                pass

    with socket.create_server(("127.0.0.1", 0)) as server:
        threading.Thread(target=serve, daemon=True).start()
        with publisher(f"mqtt://127.0.0.1:{server.getsockname()[1]}") as sender:
            error = wait_for(lambda: sender.error)
    assert any(words in error for words in cause.split("|"))


def test_a_look_up_that_never_ends_is_an_error_and_holds_up_no_exit():
    script = f"""
import socket, threading, time
from controller import load_site
from controller.site.services import MqttSection
from drivers import mqtt
socket.getaddrinfo = lambda *_, **__: threading.Event().wait()
mqtt.TIMEOUT = mqtt._LAST_WAIT = 0.2
broker = MqttSection(url="mqtt://localhost:{free_port()}")
with mqtt.MqttPublisher(load_site({str(COOLER)!r}).model_copy(update=dict(mqtt=broker))) as sender:
    while not sender.error:
        time.sleep(0.05)
    print(sender.error)
"""
    command = [sys.executable, "-c", script]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=120)
    assert done.stdout.endswith("does not answer.\n"), done.stderr


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"url": "broker:1883"}, "expected an address"),
        ({"url": "mqtt://ann:secret@broker"}, "a login does not go in the url"),
        ({"url": "mqtt://broker/mine"}, "use topic"),
        ({"topic": "mine/#"}, "expected a topic"),
        ({"ca_certificate": "ca.pem"}, "mqtts://"),
        ({"url": "mqtts://broker", "certificate": "own.pem"}, "go together"),
    ],
)
def test_a_wrong_table_is_refused(keys, cause):
    with pytest.raises(ValidationError, match=cause):
        MqttSection(**{"url": "mqtt://broker"} | keys)


def test_a_sites_name_is_one_level_of_the_topic():
    assert default_topic("Шахта #1 / A+B") == "airlift/шахта-1-a-b"
    assert default_topic("#") == "airlift/site"
