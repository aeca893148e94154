import pytest

from controller import Controller, load_site
from controller.site.published import published, series_of
from tests.support.processes import ROOT
from tests.support.sites import COOLER

FILES = sorted((ROOT / "airlift" / "sites").glob("*.toml"))
EXAMPLES = [path for path in FILES if path.stem != "lab-rig"]  # which has no controller


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_every_series_of_an_example_is_in_the_table(path):
    site = load_site(path)
    core = Controller(site)
    outputs = core.scan(0.0, {})
    assert series_of(core.snapshot(), outputs).keys() - published(site).keys() == set()


def test_a_standard_signal_is_in_si_and_the_sites_own_keeps_its_unit():
    table = published(load_site(COOLER))
    assert table["signals.air_pressure"][2:5] == ("Air pressure", "Pa", True)
    assert table["signals.oil"][2:5] == ("Oil", "degC", False)
    assert table["setpoints.cooling"][2:5] == ("Cooling", "degC", False)
    assert table["outputs.fan"][2:5] == ("Fan", "", True)
    assert table["sigmas.capacity"].unit == "kg/s"
    assert "outputs.heartbeat" not in table
