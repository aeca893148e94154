import pytest

from controller.site.loading import inspect_site
from tests.support.field import modbus_device, opcua_device
from tests.support.sites import DEEP_SEA

PLANT = DEEP_SEA.read_text().partition("[devices.")[0]
LOGIN = 'user = "u"\npassword_env = "P"\n'
INFLUX = f'[history.influxdb]\nurl = "http://historian:8086"\norg = "o"\n{LOGIN}'


def loop(keys):
    point = 'device = "plc", table = "input", address = 0, unit = "kg/s", range = [0, 8]'
    return f"{modbus_device('plc', 502)}[signals]\nair_flow = {{ {point}, ne43 = true, {keys} }}"


def register(table, address, device_keys=""):
    point = f'device = "plc", table = "{table}", address = {address}, type = "uint16", unit = "m"'
    return f"{modbus_device('plc', 502, keys=device_keys)}[signals]\nsump_level = {{ {point} }}"


@pytest.mark.parametrize(
    ("text", "key", "is_warned"),
    [
        (loop('type = "uint16", raw = [0, 4095]'), "ne43", True),
        (loop('type = "uint16", raw = [4095, 0]'), "ne43", True),
        (loop('type = "uint16", raw = [0, 4095], invalid = [65535]'), "ne43", False),
        (loop('type = "uint16", raw = [4000, 20000]'), "ne43", False),
        (loop('type = "int16", raw = [0, 27648]'), "ne43", False),
        (opcua_device("plc", 4840, LOGIN), "user", True),
        (register("holding", 40001), "address", True),
        (register("holding", 30011), "address", True),
        (register("holding", 40001, "high_addresses = true"), "address", False),
        (register("holding", 12288), "address", False),
        (INFLUX, "user", True),
        (f"{INFLUX}version = 1", "user", False),
    ],
)
def test_it_loads_with_a_warning(tmp_path, text, key, is_warned):
    (path := tmp_path / "site.toml").write_text(PLANT + text)
    inspection = inspect_site(path)
    assert inspection.site
    assert any(problem.key[-1] == key for problem in inspection.problems) == is_warned


def test_a_manuals_number_of_six_digits_is_refused_with_its_meaning(tmp_path):
    (path := tmp_path / "site.toml").write_text(PLANT + register("holding", 410001))
    (problem,) = inspect_site(path).problems
    assert problem.advice == 'It means table = "holding", address = 10000.'
