"""The SCADA server: what it offers, and to whom."""

import asyncio
import socket
from contextlib import asynccontextmanager, suppress

import pytest
import pytest_asyncio
from asyncua import Client, ua
from asyncua.crypto.security_policies import SecurityPolicyBasic256Sha256
from asyncua.crypto.uacrypto import CertProperties

from controller import Controller
from drivers.opcua import scada
from drivers.opcua.certificates import make_certificate
from drivers.opcua.scada import NAMESPACE, ScadaServer
from model.errors import AirliftError
from tests.support.field import PATIENT, WORKING, site_from, until
from tests.support.opcua import make_certificates, node_client
from tests.support.programs import free_port
from tests.support.sites import DEEP_SEA

pytestmark = pytest.mark.asyncio(loop_scope="module")

LOGIN = ("scada", "correct horse")
SNAPSHOT = {
    "time": 12.0,
    "mode": "running",
    "trip": None,
    "signals": {
        "air_flow": {"value": 3.85, "quality": "good"},
        "slurry_flow": {"value": 0.08, "quality": "uncertain"},
        "mixer_pressure": {"value": None, "quality": "bad"},
    },
    "outputs": {"air_valve": 0.64},
    "estimates": {"solids_before_slug": {"value": 7.7, "sigma": 0.2}},
    "plan": {"limit": "Target"},
    "alarms": [
        {"id": "a", "title": "First", "priority": "high", "active": True, "acknowledged": True},
        {"id": "b", "title": "Second", "priority": "low", "active": False, "acknowledged": False},
    ],
}


@pytest.fixture(scope="module")
def keys(tmp_path_factory):
    folder = tmp_path_factory.mktemp("keys")
    make_certificates(folder, "server", "client", "stranger")
    make_certificate(folder / "expired", ["127.0.0.1"], days=-0.5)
    (folder / "password").write_text(LOGIN[1])
    return folder


def site_with_scada(keys, port, more=""):
    return site_from(
        keys,
        f"""{DEEP_SEA.read_text()}
        [scada]
        url = "opc.tcp://127.0.0.1:{port}/"
        certificate = "server.der"
        private_key = "server.key"
        trusted_clients = ["client.der", "expired.der"]
        {more}""",
    )


@pytest_asyncio.fixture(scope="module", loop_scope="module")
async def url(keys):
    site = site_with_scada(keys, free_port(), 'user = "scada"\npassword_file = "password"')
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(scada, "longest_silence", lambda _: 3600)
        server = ScadaServer(site, shadow=True)
    async with server:
        server.publish(SNAPSHOT | {"mode": "stopped"})
        server.publish(SNAPSHOT)
        yield site.scada.url


def with_chain(create_session, chain):
    def create(request):
        request.ClientCertificate += chain
        return create_session(request)

    return create


@asynccontextmanager
async def visit(url, keys, identity="client", login=LOGIN, uri=None, chain=b""):
    client = Client(url, timeout=PATIENT, watchdog_intervall=PATIENT)
    client.application_uri = uri or f"urn:127.0.0.1:airlift:{identity}"
    if identity:
        ours = keys / f"{identity}.der", CertProperties(keys / f"{identity}.key", "pem")
        theirs = (keys / "server.der").read_bytes()
        await client.set_security(SecurityPolicyBasic256Sha256, *ours, None, theirs)
        if chain:
            client.uaclient.create_session = with_chain(client.uaclient.create_session, chain)
    if login:
        client.set_user(login[0])
        client.set_password(login[1])
    async with client:
        yield client


async def test_node_opcua_reads_and_subscribes_but_cannot_write(url, keys):
    expected = {
        "Mode": ["running", "String", "Good"],
        "Trip": ["", "String", "Good"],
        "Shadow": [True, "Boolean", "Good"],
        "Estimates.solids_before_slug": [7.7, "Double", "Good"],
        "Estimates.solids_before_slug.Sigma": [0.2, "Double", "Good"],
        "Estimates.time_to_blockage": [None, "Null", "BadNoData"],
        "Signals.air_flow": [3.85, "Double", "Good"],
        "Signals.slurry_flow": [0.08, "Double", "Uncertain"],
        "Signals.mixer_pressure": [None, "Null", "BadNoData"],
        "Outputs.air_valve": [0.64, "Double", "Good"],
        "Alarms.Count": [1, "UInt32", "Good"],
        "Alarms.Active": [["a"], "String", "Good"],
        "Alarms.Titles": [["First"], "String", "Good"],
        "Alarms.Unacknowledged": [["b"], "String", "Good"],
    }
    answer = await node_client(
        keys,
        url=url,
        secure=True,
        login=LOGIN,
        namespace=NAMESPACE,
        write=[["Mode", "String", "stopped"], ["Outputs.air_valve", "Double", 0]],
        read=list(expected),
        watch="Mode",
    )
    assert answer["read"] == expected
    assert set(answer["written"].values()) == {"BadUserAccessDenied"}
    assert answer["watched"] == "running"


@pytest.mark.parametrize(
    ("identity", "login"),
    [
        ("stranger", LOGIN),
        ("client", ("scada", "guess")),
        ("client", ("admin", "admin")),
        ("client", None),
        (None, LOGIN),
    ],
)
async def test_only_a_trusted_certificate_with_the_login_gets_in(url, keys, identity, login):
    with pytest.raises(ua.UaError):
        async with visit(url, keys, identity, login):
            pass


async def test_a_trusted_certificate_must_be_in_date_and_the_applications_own(url, keys):
    with pytest.raises(ua.uaerrors.BadCertificateTimeInvalid):
        async with visit(url, keys, "expired"):
            pass
    with pytest.raises(ua.uaerrors.BadCertificateUriInvalid):
        async with visit(url, keys, uri="urn:another"):
            pass
    async with visit(url, keys, chain=(keys / "stranger.der").read_bytes()) as client:
        assert NAMESPACE in await client.get_namespace_array()


async def test_it_offers_only_encryption_and_its_nodes_cannot_be_removed(url, keys):
    async with visit(url, keys) as client:
        (endpoint,) = await client.get_endpoints()
        assert endpoint.SecurityMode == ua.MessageSecurityMode.SignAndEncrypt
        index = await client.get_namespace_index(NAMESPACE)
        path = [f"{index}:{name}" for name in ("Airlift", "Estimates", "solids_fed")]
        node = await client.nodes.objects.get_child(path)
        assert (await node.read_description()).Text == "Solids fed [kg/s]"
        with pytest.raises(ua.uaerrors.BadUserAccessDenied):
            await client.delete_nodes([node])


async def test_a_session_cannot_move_to_an_unencrypted_channel(url, keys):
    async with visit(url, keys) as trusted:
        plain = Client(url, timeout=PATIENT)
        await plain.connect_sessionless()
        token = trusted.uaclient.protocol.authentication_token
        plain.uaclient.protocol.authentication_token = token
        # Any other refusal means that asyncua found the session: the guard no longer applies.
        with pytest.raises(ua.uaerrors.BadSessionIdInvalid):
            await plain.activate_session()
        with pytest.raises(ua.UaError):
            await plain.get_namespace_array()
        await plain.disconnect_sessionless()


async def test_values_go_bad_when_the_scan_stops_or_cannot_be_served(keys, monkeypatch, caplog):
    monkeypatch.setattr(scada, "longest_silence", lambda _: 0.5)
    site = site_with_scada(keys, free_port())
    core = Controller(site)
    core.scan(0.0, WORKING)
    async with ScadaServer(site) as server, visit(site.scada.url, keys, login=None) as client:
        index = await client.get_namespace_index(NAMESPACE)
        active = client.get_node(ua.NodeId("Alarms.Active", index))

        async def status():
            return (await active.read_data_value(raise_on_bad_status=False)).StatusCode.name

        async def is_live():
            server.publish(core.snapshot())
            return await status() == "Good"

        async def is_stale():
            return await status() == "BadNoCommunication"

        assert (await status()).startswith("Bad")
        await until(is_live)
        await until(is_stale)

        async def is_void():
            server.publish({})
            return await status() == "BadInternalError"

        await until(is_void)
        await until(is_live)
    assert caplog.text.count("cannot serve") == 1


async def test_connections_beyond_the_limit_are_closed_until_one_is_free(keys, monkeypatch):
    monkeypatch.setattr(scada, "MOST_CLIENTS", 1)
    site = site_with_scada(keys, port := free_port())

    async def gets_in():
        with suppress(ua.UaError, OSError):
            async with visit(site.scada.url, keys, login=None):
                return True

    async with ScadaServer(site):
        async with visit(site.scada.url, keys, login=None):
            reader, writer = await asyncio.open_connection("127.0.0.1", port)
            assert await asyncio.wait_for(reader.read(), PATIENT) == b""
            writer.close()
        await until(gets_in)


async def test_a_busy_port_is_one_sentence(keys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        site = site_with_scada(keys, taken.getsockname()[1])
        with pytest.raises(AirliftError, match=r"SCADA server .* already in use"):
            await ScadaServer(site).__aenter__()
