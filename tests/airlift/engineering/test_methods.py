import json

import pytest

from model.equipment import Ejector
from model.machines import ejector_rise
from model.methods.mines import best_jet_compressor
from tests.support.cli import invoke


def answers(*arguments):
    succeeded, said = invoke("method", *arguments, "--json")
    assert succeeded, said
    return json.loads(said)["answers"]


def test_the_pressurised_method_stands_beside_the_full_model():
    quick, full = answers("pressurised")
    assert quick["specific_air"] == pytest.approx(0.767 * (8 / 15) ** -2.2)
    assert full["specific_air"] == pytest.approx(quick["specific_air"], rel=0.15)


def test_the_answers_stay_a_list_where_the_full_model_lifts_nothing():
    (quick,) = answers(
        "pressurised",
        "--submergence",
        "1 m",
        "--lift",
        "5.5 m",
        "--extra-head",
        "0 m",
        "--diameter",
        "1 mm",
    )
    assert quick["method"] == "quick method"


def test_recycling_makes_every_blower_lift_more():
    rows = answers("blowers")
    assert len(rows) == 5
    assert all(row["liquid_flow"] > 1.3 * row["ordinary_liquid_flow"] for row in rows)
    assert all(row["model_liquid_flow"] > 0 for row in rows)


def test_a_jet_compressor_just_makes_its_delivery_and_draws_more_at_higher_suction():
    low, high = (best_jet_compressor(5e5, suction, 147e3) for suction in (98e3, 125e3))
    rise = ejector_rise(Ejector(5e5, low.throat), 1.0, low.injection_ratio, 98e3, 293.15)
    assert rise == pytest.approx(49e3, rel=1e-3)
    assert high.injection_ratio > 1.8 * low.injection_ratio
    quick, _ = answers("jet")
    expected = quick["specific_air"] / (1 + quick["injection_ratio"])
    assert quick["working_air"] == pytest.approx(expected)


def test_gas_lift_is_compared_with_a_pump():
    quick, full, pump = answers("geothermal")
    assert pump["power"] == pytest.approx(39.6e3, rel=0.01)
    assert 0 < full["power"] < quick["power"]


def test_ejectors_shorten_the_pipe_by_twice_their_heads():
    ejectors, ordinary = answers("vacuum", "--lift", "30 m", "--vacuum-head", "5 m")
    assert (ejectors["nozzle_depth"], ordinary["nozzle_depth"]) == (48, 60)
    assert ejectors["model_air_pressure"] < ordinary["model_air_pressure"]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("pressurised", "--lift", "100 m"), "holds from 0.15"),
        (("pressurised", "--diameter", "0 mm"), "bore"),
        (("blowers", "--ratio", "0.1"), "to below 1, not 0.1"),
        (("blowers", "--suction", "50 kPa abs"), "atmospheric or more"),
        (("jet", "--working-pressure", "150 kPa abs"), "cannot compress"),
        (("geothermal", "--void", "0.9"), "0.35 to 0.65"),
        (("geothermal", "--casing", "45 mm"), "fit in the casing"),
        (("vacuum", "--lift", "7 m"), "half the lift"),
    ],
)
def test_a_method_refuses_what_it_does_not_cover(arguments, cause):
    succeeded, said = invoke("method", *arguments)
    assert not succeeded
    assert cause in said
