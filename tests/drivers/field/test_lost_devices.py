"""The reference site's two devices, each behind a cable that fails."""

import asyncio
import time

import pytest
import pytest_asyncio

from drivers.field import FieldLink
from drivers.plc import SimulatedPlc
from tests.support.field import (
    COMMANDS,
    PATIENT,
    WORKING,
    Cable,
    StillPlant,
    first_read,
    good_read,
    reference_text,
    site_from,
    until,
)

pytestmark = pytest.mark.asyncio(loop_scope="module")

WITNESS = {"topside": "air_flow", "subsea": "slurry_flow"}
OTHER = {"topside": "subsea", "subsea": "topside"}


@pytest_asyncio.fixture(scope="module", loop_scope="module")
async def plc(tmp_path_factory):
    site = site_from(tmp_path_factory.mktemp("plc"), reference_text())
    async with SimulatedPlc(site, StillPlant()) as plc:
        yield plc


@pytest_asyncio.fixture(loop_scope="module")
async def cables(plc):
    async with Cable(plc.ports["topside"]) as topside, Cable(plc.ports["subsea"]) as subsea:
        yield {"topside": topside, "subsea": subsea}


@pytest.fixture
def site(tmp_path, cables):
    return site_from(tmp_path, reference_text(cables["topside"].port, cables["subsea"].port))


async def test_every_signal_and_output_crosses_in_si(plc, site):
    async with FieldLink(site, patience=PATIENT) as link:
        readings = await first_read(link)
        assert {name: each.value for name, each in readings.items()} == pytest.approx(WORKING)
        await link.write(COMMANDS)
        await plc.cycle(1, now=0)
        assert plc.outputs == pytest.approx(COMMANDS)
        await link.read()
        assert link.read_back() == pytest.approx(COMMANDS)
        assert not any(link.conditions().values())


@pytest.mark.parametrize("lost", WITNESS)
@pytest.mark.parametrize("fault", ["closed", "silent"])
async def test_a_lost_device_goes_bad_alone_and_comes_back(site, cables, lost, fault):
    async with FieldLink(site) as link:
        await good_read(link)
        cables[lost].dropping = True
        if fault == "closed":
            await cables[lost].unplug()

        scans = [(await link.read())[WITNESS[lost]] for _ in range(3)]
        assert [each.quality for each in scans] == ["uncertain", "uncertain", "bad"]
        assert scans[2].value is None
        assert 0 < scans[0].age < scans[1].age
        assert link.conditions()[f"link_down:{lost}"]
        assert not any(site.outputs[name].device == lost for name in link.read_back())

        async def other_is_good():
            return (await link.read())[WITNESS[OTHER[lost]]].quality == "good"

        await until(other_is_good)
        await until(lambda: link.status()[lost].failures)
        cables[lost].dropping = False
        if fault == "closed":
            await cables[lost].plug_in()
        await good_read(link)
        assert not any(link.conditions().values())


@pytest.mark.parametrize("lost", WITNESS)
async def test_nothing_waits_for_a_device_that_is_lost(site, cables, lost):
    """Its attempts to reconnect hang for the whole patience, which no scan may share."""
    async with FieldLink(site, patience=PATIENT) as link:
        await good_read(link)
        await cables[lost].unplug()
        await link.read()
        cables[lost].dropping = True
        await cables[lost].plug_in()
        heard = len(cables[lost].sent)
        await until(lambda: len(cables[lost].sent) > heard)
        began = time.monotonic()
        for _ in range(5):
            assert (await link.read())[WITNESS[OTHER[lost]]].quality == "good"
            await link.write(COMMANDS)
        assert time.monotonic() - began < PATIENT / 2


async def test_it_starts_with_every_device_absent_and_sends_no_old_command(plc, site, cables):
    await plc.cycle(1, now=0)
    before = dict(plc.outputs)
    for cable in cables.values():
        await cable.unplug()
    tasks = len(asyncio.all_tasks())
    async with FieldLink(site) as link:
        assert not await link.wait_connected(0.05)
        readings = await link.read()
        assert {each[:2] for each in readings.values()} == {(None, "bad")}
        assert readings.keys() == WORKING.keys()
        await until(lambda: all("cannot connect" in s.reason for s in link.status().values()))
        await link.write(dict.fromkeys(COMMANDS, 0.99))
        for cable in cables.values():
            await cable.plug_in()
        await good_read(link)
    await plc.cycle(1, now=0)
    assert plc.outputs == before
    await until(lambda: len(asyncio.all_tasks()) <= tasks)


async def test_shadow_reads_and_follows_but_changes_nothing(plc, site):
    async with FieldLink(site, patience=PATIENT) as master:
        await first_read(master)
        await master.write(COMMANDS)
    async with FieldLink(site, shadow=True, patience=PATIENT) as shadow:
        await first_read(shadow)
        await shadow.write(dict.fromkeys(COMMANDS, 1.0))
        await shadow.read()
        assert shadow.read_back() == pytest.approx(COMMANDS)
    await plc.cycle(1, now=0)
    assert plc.outputs == pytest.approx(COMMANDS)
