"""`airlift run` with a real broker."""

import signal

from tests.support.mqtt import Mosquitto
from tests.support.processes import Served
from tests.support.programs import free_port
from tests.support.sites import COOLER
from tests.support.waiting import wait_for


def test_through_a_restart_of_the_broker_and_a_kill_of_the_controller(tmp_path):
    def changes(alarm):
        return [each["change"] for each in broker.messages("alarms") if each["id"] == alarm]

    with Mosquitto(tmp_path) as broker:
        text = COOLER.read_text().replace("5020", str(free_port()))  # the PLC is absent
        (site := tmp_path / "site.toml").write_text(f'{text}\n[mqtt]\nurl = "{broker.url}"\n')
        command = "run", site, "--data-dir", tmp_path / "data"
        with Served(*command) as controller:
            broker.says("online")
            wait_for(lambda: changes("link_down:plc"))
            assert broker.messages("state")[0]["signals"]["oil"]["quality"] == "bad"

            broker.stop()
            controller.wait_for(lambda: "mqtt_failed" in controller.alarms())
            assert broker.url in controller.scans(2)["diagnostics"]["mqtt"]["error"]
            broker.start()
            wait_for(lambda: len(changes("mqtt_failed")) == 2)
            assert "mqtt_failed" not in controller.alarms()
            broker.says("online")

            controller.stop(signal.SIGKILL)
            broker.says("offline")
        with Served(*command) as controller:
            broker.says("online")
            assert controller.stop(signal.SIGTERM) == 0
            broker.says("offline")
        subjects = [each["subject"] for each in broker.messages("events")]
    assert (subjects.count("startup"), subjects.count("shutdown")) == (2, 1)
