"""Our OPC UA client against node-opcua's server."""

import asyncio
import logging
import random
import subprocess
from contextlib import suppress
from typing import NamedTuple

import pytest

from drivers.field import FieldLink
from drivers.field.probe import probe
from model.errors import AirliftError
from tests.support.field import (
    PATIENT,
    Cable,
    first_read,
    good_read,
    opcua_device,
    own,
    until,
    wired,
)
from tests.support.opcua import TYPES, make_certificates, next_answer, node_peer, secured
from tests.support.programs import free_port

PASSWORD = "sésame"
LOGIN = 'user = "pump"\npassword_env = "PLC_PASSWORD"'


class Peer(NamedTuple):
    port: int
    certificate: str
    output: object


@pytest.fixture(scope="module")
def keys(tmp_path_factory):
    folder = tmp_path_factory.mktemp("keys")
    make_certificates(folder, "controller", "stranger")
    return folder


@pytest.fixture(scope="module")
def peer(keys):
    port = free_port()
    arguments = node_peer("opcua_server.cjs", keys, keys, port)
    with subprocess.Popen(**arguments, stdin=subprocess.PIPE) as server:
        yield Peer(port, next_answer(server.stdout), server.stdout)
        server.kill()


def node(name):
    return f'node = "nsu=urn:test:plc;s={name}"'


def site_reading(tmp_path, port, names, keys=""):
    signals = "".join(own(f"n{index}", node(name)) for index, name in enumerate(names))
    device = opcua_device("plc", port, f'timeout = "{PATIENT} s"\n{keys}')
    return wired(tmp_path, f"{device}[signals]\n{signals}")


async def read_once(site):
    async with FieldLink(site, patience=PATIENT) as link:
        return list((await first_read(link)).values())


@pytest.mark.parametrize("batches", ["", "max_nodes = 3"])
async def test_every_type_is_read(tmp_path, peer, batches):
    names = [f"In.{name}" for name, _ in TYPES.values()]
    readings = await read_once(site_reading(tmp_path, peer.port, names, batches))
    assert [each[:2] for each in readings] == [(value, "good") for _, value in TYPES.values()]


async def test_every_type_is_written_over_an_encrypted_login(tmp_path, keys, peer, monkeypatch):
    monkeypatch.setenv("PLC_PASSWORD", PASSWORD)
    outputs = "".join(
        own(ours, f'{node(f"Out.{theirs}")}, type = "{ours}", range = {sorted((0, +value))}')
        for ours, (theirs, value) in TYPES.items()
    )
    device = opcua_device("plc", peer.port, secured(keys, "controller", peer.certificate, LOGIN))
    async with FieldLink(
        wired(tmp_path, f"{device}[outputs]\n{outputs}"), patience=PATIENT
    ) as link:
        await first_read(link)
        commands = {ours: float(value > 0) for ours, (_, value) in TYPES.items()}
        await link.write(commands)
        await link.read()
        assert link.read_back() == pytest.approx(commands)
    assert dict(next_answer(peer.output) for _ in TYPES) == dict(TYPES.values())


async def test_a_write_of_the_wrong_type_is_an_alarm(tmp_path, peer, caplog):
    output = own("dosing", f'{node("Out.Int16")}, type = "float64", readback = false')
    site = wired(tmp_path, f"{opcua_device('plc', peer.port)}[outputs]\n{output}")
    async with FieldLink(site, patience=PATIENT) as link:
        await first_read(link)
        for _ in range(3):
            await link.write({"dosing": 0.5})
            await link.read()
        assert link.conditions() == {
            "link_down:plc": False,
            "readback:dosing": True,
            "second_writer": False,
        }
    assert caplog.text.count("BadTypeMismatch") == 1


async def test_an_error_is_never_data(tmp_path, peer):
    expected = {
        "Failed": (None, "bad"),
        "Doubtful": (42, "uncertain"),
        "Overridden": (42, "good"),
        "Flagged": (42, "good"),
        "Old": (42, "good"),  # most servers stamp a value only when it changes
        "Text": (None, "bad"),
        "NaN": (None, "bad"),
        "Absent": (None, "bad"),
    }
    readings = await read_once(site_reading(tmp_path, peer.port, expected))
    assert [each[:2] for each in readings] == list(expected.values())


async def test_age_is_checked_where_the_site_asks(tmp_path, peer):
    (stale,) = await read_once(site_reading(tmp_path, peer.port, ["Old"], 'max_age = "1 h"'))
    (aged,) = await read_once(site_reading(tmp_path, peer.port, ["Old"], 'max_age = "3 h"'))
    assert stale.quality == "bad"
    assert aged.quality == "good"
    assert aged.age == pytest.approx(7200, abs=600)


async def test_an_unknown_namespace_is_named(tmp_path, peer):
    signal = own("lost", 'node = "nsu=urn:test:other;s=In.Double"')
    device = opcua_device("plc", peer.port, f'timeout = "{PATIENT} s"')
    (finding,) = await probe(wired(tmp_path, f"{device}[signals]\n{signal}"))
    assert finding.problem == "the server has no namespace urn:test:other"


@pytest.mark.parametrize(
    ("ours", "pinned", "password", "told"),
    [
        ("controller", "stranger.der", PASSWORD, "pinned"),
        ("stranger", None, PASSWORD, "trusts ours"),
        ("controller", None, "guess", "BadUserAccessDenied"),
    ],
)
async def test_a_refused_connection_says_why(
    tmp_path, keys, peer, monkeypatch, ours, pinned, password, told
):
    monkeypatch.setenv("PLC_PASSWORD", password)
    security = secured(keys, ours, pinned or peer.certificate, LOGIN)
    (finding,) = await probe(site_reading(tmp_path, peer.port, ["In.Double"], security))
    assert finding.si is None
    assert told in finding.problem


async def test_the_password_reaches_no_log_wire_or_dump(tmp_path, keys, peer, caplog):
    caplog.set_level(logging.DEBUG)
    (tmp_path / "password").write_text(f"{PASSWORD}\r\n", encoding="utf-8-sig")
    login = 'user = "pump"\npassword_file = "password"'
    async with Cable(peer.port) as cable:
        security = secured(keys, "controller", peer.certificate, login)
        site = site_reading(tmp_path, cable.port, ["In.Float"], security)
        assert (await read_once(site))[0].value == 1.5
    assert b"same" not in cable.sent
    assert b"In.Float" not in cable.sent
    assert "same" not in caplog.text + site.model_dump_json(include={"devices"})


@pytest.mark.parametrize(
    ("old", "new", "told"),
    [
        ("PLC_PASSWORD", "NOT_SET", "Set the environment variable NOT_SET"),
        ('password_env = "PLC_PASSWORD"', 'password_file = "none"', "Cannot read the password"),
        ("controller.key", "stranger.key", "is not the RSA key of"),
        ("controller.key", "controller.der", "is not a private key"),
        ("stranger.der", "stranger.key", "is not a certificate"),
        ("stranger.der", "absent.der", "Cannot read the certificate"),
    ],
)
def test_a_missing_secret_or_wrong_file_stops_the_start(tmp_path, keys, old, new, told):
    security = secured(keys, "controller", "stranger.der", LOGIN).replace(old, new)
    with pytest.raises(AirliftError, match=told):
        FieldLink(site_reading(tmp_path, free_port(), ["In.Float"], security))


@pytest.mark.parametrize(
    ("policy", "mode"),
    [
        ("Aes128_Sha256_RsaOaep", "SignAndEncrypt"),
        ("Aes256_Sha256_RsaPss", "SignAndEncrypt"),
        ("Basic256Sha256", "Sign"),
        ("None", None),
    ],
)
async def test_each_policy_keeps_the_password_secret(
    tmp_path, keys, peer, monkeypatch, policy, mode
):
    monkeypatch.setenv("PLC_PASSWORD", PASSWORD)
    security = secured(keys, "controller", peer.certificate, f'{LOGIN}\nsecurity_mode = "{mode}"')
    security = security.replace("Basic256Sha256", policy) if mode else LOGIN
    async with Cable(peer.port) as cable:
        site = site_reading(tmp_path, cable.port, ["In.Float"], security)
        assert (await read_once(site))[0].value == 1.5
    assert b"same" not in cable.sent
    assert (b"In.Float" not in cable.sent) == (mode == "SignAndEncrypt")


async def test_no_password_goes_to_a_server_other_than_the_pinned(
    tmp_path, keys, peer, monkeypatch
):
    monkeypatch.setenv("PLC_PASSWORD", PASSWORD)
    pin = f'{LOGIN}\nserver_certificate = "{keys}/stranger.der"'
    async with Cable(peer.port) as cable:
        (finding,) = await probe(site_reading(tmp_path, cable.port, ["In.Float"], pin))
    assert "not the pinned" in finding.problem
    assert b"pump" not in cable.sent


async def test_elements_and_bits_are_read_and_written_alone(tmp_path, peer):
    array = 'node = "nsu=urn:test:plc;i=4294967295"'
    site = wired(
        tmp_path,
        f"{opcua_device('plc', peer.port)}[signals]\n"
        + "".join(own(f"e{index}", f"{array}, index = {index}") for index in (0, 2, 3))
        + "".join(own(f"b{bit}", f"{node('Word')}, bit = {bit}") for bit in (2, 3, 15))
        + own("high", f"{node('In.Int32')}, bit = 31")
        + own("negative", f'{node("In.Int16")}, type = "uint16"')
        + own("signed", f'{node("In.UInt16")}, type = "int16"')
        + "[outputs]\n"
        + own("speed", f'{array}, index = 1, type = "float32", unit = "%"')
        + own("run", f"{node('Word')}, bit = 0")
        + own("reset", f"{node('Word')}, bit = 1"),
    )
    async with FieldLink(site, patience=PATIENT) as link:
        await first_read(link)
        await link.write(commands := {"speed": 0.5, "run": 1.0, "reset": 0.0})
        values = [each.value for each in (await link.read()).values()]
        assert values == [1, 47.25, None, 1, 0, 1, 1, -12345, 54321 - 65536]
        assert link.read_back() == commands


async def test_a_session_that_was_cut_off_does_not_keep_the_last_slot(tmp_path, keys, monkeypatch):
    monkeypatch.setattr("drivers.opcua.session._SESSION_LIFE", 3600)
    port = free_port()
    arguments = node_peer("opcua_server.cjs", keys, keys, port, 1)
    with await asyncio.to_thread(subprocess.Popen, **arguments, stdin=subprocess.PIPE) as server:
        await asyncio.to_thread(next_answer, server.stdout)
        signal = own("level", node("In.Float"))
        async with Cable(port) as cable:
            site = wired(tmp_path, f"{opcua_device('plc', cable.port)}[signals]\n{signal}")
            async with FieldLink(site) as link:
                await good_read(link)
                await cable.unplug()
                await link.read()  # so that it meets the loss
                await until(lambda: link.status()["plc"].failures)
                await cable.plug_in()
                await good_read(link)
        server.kill()


async def test_mangled_replies_on_a_signed_channel_give_no_wrong_value(
    tmp_path, keys, peer, monkeypatch
):
    monkeypatch.setattr("drivers.field.channel.RETRY_PAUSE", 0)
    monkeypatch.setattr("drivers.opcua.session._DISCONNECT_TIMEOUT", 0.1)
    rng, earlier, faults = random.Random(15), [b""], []

    def mangle(data):
        if len(data) > 300 or rng.random() > 0.15:  # spare most of the costly handshakes
            earlier.append(data)
            return data
        at = rng.randrange(len(data))
        flipped = data[:at] + bytes([data[at] ^ 1 << rng.randrange(8)]) + data[at + 1 :]
        faults.append([data[:at], data * 2, earlier[-1] + data, flipped][len(faults) % 4])
        return faults[-1]

    signals = own("a", node("In.Float")) + own("b", node("In.Int16"))
    more = 'security_mode = "Sign"\nmax_nodes = 1\ntimeout = "0.5 s"'
    async with Cable(peer.port) as cable:
        device = opcua_device(
            "plc", cable.port, secured(keys, "controller", peer.certificate, more)
        )
        async with FieldLink(wired(tmp_path, f"{device}[signals]\n{signals}")) as link:
            await good_read(link)
            cable.mangle = mangle
            while len(faults) < 24:
                assert await link.wait_connected(PATIENT)
                readings = await link.read()
                assert readings["a"].value in (None, 1.5)
                assert readings["b"].value in (None, -12345)
                await asyncio.sleep(0.005)
            cable.mangle = bytes
            await good_read(link)


async def test_a_reply_without_end_is_cut_off(tmp_path):
    sent = []

    async def flood(reader, writer):
        await reader.read(1000)
        writer.write(b"ACKF" + (2**32 - 1).to_bytes(4, "little"))
        count = 0
        with suppress(ConnectionError):
            for count in range(1, 100):  # noqa: B007
                writer.write(bytes(1 << 20))
                await writer.drain()
        sent.append(count)
        writer.close()

    async with await asyncio.start_server(flood, "127.0.0.1", port := free_port()):
        (finding,) = await probe(site_reading(tmp_path, port, ["In.Double"]))
        await until(lambda: len(sent) == 2)  # discovery, and the session
    assert finding.si is None
    assert max(sent) < 50  # MB, with what the sockets hold
