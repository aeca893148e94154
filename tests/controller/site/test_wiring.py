import re

import pytest

from controller import SiteError
from controller.records.signals import OUTPUTS, SIGNALS
from tests.support.field import modbus_device, opcua_device, site_from, wired
from tests.support.sites import DEEP_SEA

DEVICES = modbus_device("plc", 502) + opcua_device("ua", 4840)
INPUT = 'device = "plc", table = "input", address = 0'
HOLDING = 'device = "plc", table = "holding", address = 0'
FLOW = f'{INPUT}, type = "float32", unit = "kg/s"'
VALVE = f'{HOLDING}, type = "uint16", unit = "%"'


def refusal(tmp_path, wiring):
    with pytest.raises(SiteError) as caught:
        wired(tmp_path, wiring)
    return str(caught.value)


@pytest.mark.parametrize(
    ("name", "keys", "told"),
    [
        ("air_flwo", FLOW, "Did you mean 'air_flow'?"),
        ("Air_Flow", FLOW, "Did you mean 'air_flow'?"),
        ("air_flw", f'{FLOW}, label = "Air"', "Did you mean 'air_flow'?"),
        ("turbidity", FLOW, "needs a label"),
        ('"my signal"', f'{FLOW}, label = "Mine"', "cannot be a name"),
        ("air_valve", FLOW, "belongs under [outputs]"),
        ("air_flow", FLOW.replace("plc", "pcl1"), "no such device"),
        ("air_flow", FLOW.replace("kg/s", "bar"), "signals.air_flow.unit"),
        ("air_flow", f'{INPUT}, type = "float32"', "unit is missing"),
        ("air_pressure", FLOW.replace("kg/s", "bar"), "gauge"),
        ("air_flow", f'{INPUT}, unit = "kg/s"', "type is missing"),
        ("air_flow", FLOW.replace(", address = 0", ""), "address is missing"),
        ("air_flow", FLOW.replace("= 0", "= 65535"), "past the last register"),
        ("air_flow", FLOW.replace("= 0", "= true"), "signals.air_flow.address"),
        ("air_flow", FLOW.replace("input", "coil"), "single bit cannot be a float32"),
        ("air_flow", f'{FLOW}, node = "i=5"', "node is for OPC UA"),
        ("air_flow", FLOW.replace("plc", "ua"), "table is for Modbus"),
        ("air_flow", 'device = "ua", node = "Air.Flow", unit = "kg/s"', "expected a node id"),
        ("air_flow", 'device = "ua", node = "i=4294967296", unit = "kg/s"', "up to 4294967295"),
        ("air_flow", f"{FLOW}, index = 2", "index is for OPC UA"),
        ("mine", f'{INPUT}, label = "Mine", bit = 16', "a uint16 has no bit 16"),
        ("air_flow", f"{FLOW}, scale = 0", "scale cannot be 0"),
        ("air_flow", f"{FLOW}, raw = [4, 20]", "raw needs range"),
        ("air_flow", f"{FLOW}, raw = [4, 4], range = [0, 6]", "must differ"),
        ("air_flow", f"{FLOW}, raw = [4, 20], range = [6, 0]", "from low to high"),
        ("air_flow", f"{FLOW}, raw = [4, 20], range = [0, 6], scale = 2", "either raw"),
        ("air_flow", f"{FLOW}, ne43 = true", "ne43 needs raw"),
        ("air_flow", f"{FLOW}, invalid = [-1]".replace("float32", "uint16"), "never holds"),
    ],
)
def test_a_wrong_signal_is_refused(tmp_path, name, keys, told):
    assert told in refusal(tmp_path, f"{DEVICES}[signals]\n{name} = {{ {keys} }}")


@pytest.mark.parametrize(
    ("name", "keys", "told"),
    [
        ("hartbeat", VALVE, "Did you mean 'heartbeat'?"),
        ("heartbeat", VALVE, "plain counter"),
        ("air_valve", VALVE.replace("holding", "input"), "cannot be written"),
        ("air_valve", f"{VALVE}, scale = 0.001", "uint16 cannot hold"),
        ("air_valve", f'{HOLDING}, type = "uint16"', "only be shut or open"),
        ("air_valve", VALVE.replace("%", "Hz"), "give range"),
        ("air_valve", f'{VALVE}, timeout = "5 s"', "only a heartbeat"),
        ("air_valve", 'device = "ua", node = "i=5"', "type is missing"),
    ],
)
def test_a_wrong_output_is_refused(tmp_path, name, keys, told):
    assert told in refusal(tmp_path, f"{DEVICES}[outputs]\n{name} = {{ {keys} }}")


@pytest.mark.parametrize(
    ("device", "told"),
    [
        (modbus_device("a", 70000), "devices.a.port"),
        (modbus_device("a", 502).replace(".1", ".1:502"), "address alone"),
        (modbus_device("a", 502, "modbus-rtu-over-tcp", "device_id = 0"), "broadcast"),
        (modbus_device("a", 502) + modbus_device("b", 502, "modbus-rtu-over-tcp"), "same link"),
        (opcua_device("a", 4840).replace("opc.tcp", "http"), "expected an address"),
        (opcua_device("a", 4840, 'security = "Basic256Sha256"'), "server_certificate"),
        (opcua_device("a", 4840, 'certificate = "a.der"'), "needs security"),
        (opcua_device("a", 4840, 'security_mode = "Sign"'), "needs security"),
        ('[devices.a]\nprotocol = "modbus-rtu"\nport = "a"\ndata_bits = 7', "8 data bits"),
        (opcua_device("a", 4840, 'user = "u"'), "password_env or password_file"),
        ('[scada]\ncertificate = "a.der"\nprivate_key = "a.key"', "trusted_clients"),
    ],
)
def test_a_wrong_device_is_refused(tmp_path, device, told):
    assert told in refusal(tmp_path, device)


@pytest.mark.parametrize(
    "device",
    [
        opcua_device("a", 4840).replace("//", "//user:hunter2@"),
        opcua_device("a", 4840, 'password = "hunter2"'),
    ],
)
def test_a_password_in_the_file_is_refused_without_being_repeated(tmp_path, device):
    told = refusal(tmp_path, device)
    assert "password_" in told
    assert "hunter2" not in told


@pytest.mark.parametrize(
    ("old", "new", "told"),
    [
        ("address = 4", "address = 3", "input 3 overlaps signals.air_pressure"),
        ('"holding", address = 2', '"holding", address = 1', "overlaps outputs.vent_valve"),
        ("Feeder.Command", "Feeder.Speed", "overlaps signals.feeder_speed"),
    ],
)
def test_overlaps_are_found(tmp_path, old, new, told):
    with pytest.raises(SiteError, match=told):
        site_from(tmp_path, DEEP_SEA.read_text().replace(old, new))


def test_two_names_for_one_device_do_not_hide_an_overlap(tmp_path):
    points = (
        f'[signals]\nair_flow = {{ {FLOW} }}\nx = {{ {FLOW.replace("plc", "b")}, label = "X" }}'
    )
    assert "overlaps" in refusal(tmp_path, DEVICES + modbus_device("b", 502) + points)
    other_id = modbus_device("b", 502, keys="device_id = 2")
    assert len(wired(tmp_path, DEVICES + other_id + points).signals) == 2


def test_bits_may_share_a_register_but_not_a_place(tmp_path):
    def bits(first, second):
        a, b = (f'{{ {INPUT}, label = "Bit", bit = {bit} }}' for bit in (first, second))
        return f"{DEVICES}[signals]\na = {a}\nb = {b}"

    assert wired(tmp_path, bits(0, 1)).signals["b"].bit == 1
    assert "overlaps" in refusal(tmp_path, bits(3, 3))


def test_a_site_maps_signals_and_outputs_of_its_own(tmp_path):
    site = wired(
        tmp_path,
        f"""{DEVICES}
        [signals]
        turbidity = {{ {INPUT}, type = "uint16", label = "Turbidity", unit = "NTU" }}
        air_flow_2 = {{ device = "ua", node = "i=7", label = "Second meter", unit = "kg/h" }}
        [outputs]
        dosing = {{ {HOLDING}, type = "uint16", label = "Dosing", unit = "Hz", range = [10, 50] }}
        """,
    )
    assert site.signals["turbidity"].kind("turbidity", SIGNALS) == ("Turbidity", "NTU")
    assert site.outputs["dosing"].kind("dosing", OUTPUTS) == ("Dosing", "")
    assert site.outputs["dosing"].conversion("dosing").to_si(40) == pytest.approx(0.75)


def test_a_range_is_given_in_si(tmp_path):
    point = f'{INPUT}, type = "float32", unit = "bar gauge", range = [0, 250]'
    site = wired(tmp_path, f"{DEVICES}[signals]\nair_pressure = {{ {point} }}")
    assert site.signals["air_pressure"].span("air_pressure") == pytest.approx((101325, 25101325))


def test_files_are_found_beside_the_site_file(tmp_path):
    keys = 'certificate = "a.der"\nprivate_key = "/keys/a.key"\ntrusted_clients = ["c/b.der"]'
    scada = wired(tmp_path, f"[scada]\n{keys}").scada
    assert scada.trusted_clients == (tmp_path / "c" / "b.der",)
    assert str(scada.private_key) == "/keys/a.key"


def test_scada_is_off_by_default(deep_sea):
    assert deep_sea.scada is None


def test_the_manuals_examples_load(tmp_path):
    manual = (DEEP_SEA.parents[2] / "docs" / "field.md").read_text()
    first, security, own, factor, scada = re.findall(r"```toml\n(.*?)```", manual, re.DOTALL)
    signal, output = (line for line in own.splitlines() if "label" in line)
    text = first.replace("[signals]", f"{security}[signals]\n{signal}")
    text = text.replace("[outputs]", f"{factor.removeprefix('[signals]')}[outputs]")
    site = wired(tmp_path, f"{text}{output}\n{scada}")
    assert site.devices["drive"].user == "airlift"
    assert (len(site.signals), len(site.outputs), site.scada.user) == (5, 3, "scada")
