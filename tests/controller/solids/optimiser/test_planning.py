from dataclasses import replace
from pathlib import Path

import pytest

from controller import load_site
from controller.solids import overrides
from controller.solids.optimiser.estimation.estimator import Estimator
from controller.solids.optimiser.planning import forecast, make_plan
from controller.solids.ratings import rate
from model.reduced.state import CLASSES, SUPPLY_CELLS, solids_of


@pytest.fixture(scope="module")
def ratings(deep_sea):
    return rate(deep_sea)


@pytest.fixture(scope="module")
def estimate(deep_sea, ratings):
    unsure = Estimator(deep_sea, ratings, lambda _: None).rehearse()
    return replace(unsure, sqrt_cov=unsure.sqrt_cov / 10, feed_sigma=0.02)


def test_for_the_plant_of_the_site_file_the_ample_plan_is_the_base_design(ratings, estimate):
    plan = make_plan(ratings, estimate, 7.0, is_held=False)
    assert plan.ample == pytest.approx(ratings.design(7.0), rel=0.01)
    assert plan.bare.air < plan.ample.air
    assert plan.blockage is None


def test_an_uneven_feed_is_planned_thinner():
    site = load_site(Path(__file__).parents[3] / "sites" / "gravel-estimate.toml")
    ratings = rate(site)
    estimate = Estimator(site, ratings, lambda _: None).rehearse()
    even, uneven = (
        make_plan(ratings, replace(estimate, feed_sigma=swing), ratings.feed, is_held=False).ample
        for swing in (0.02, 0.4)
    )
    assert uneven.feed / uneven.flow < even.feed / even.flow


@pytest.mark.parametrize(
    ("changes", "target", "limit"),
    [
        ({}, 7.0, overrides.TARGET),
        ({}, 15.0, overrides.AIR_SUPPLY),
        ({"fill": 0.3}, 7.0, overrides.FEEDER),
    ],
)
def test_a_forecast_says_what_limits_production(ratings, estimate, changes, target, limit):
    assert forecast(ratings, replace(estimate, **changes), target)["limit"] == limit.sentence


def test_a_blockage_is_foreseen_sooner_the_more_is_fed(ratings, estimate):
    def blockage(feed):
        held = replace(estimate, air=3.856, feed=feed)
        return make_plan(ratings, held, 7.0, is_held=True).blockage

    assert blockage(7.0) is None
    assert 1800 < blockage(12.0).seconds < blockage(11.0).seconds < 8 * 3600


def test_a_forecast_ends_at_the_target(ratings, estimate):
    delivered = forecast(ratings, estimate, 6.0)["solids_delivered"]
    assert delivered[-1] == pytest.approx(6, rel=0.01)


def test_one_dense_cell_that_clears_by_itself_is_no_blockage(ratings, estimate):
    state = estimate.state.copy()
    solids_of(state).reshape(-1, CLASSES)[SUPPLY_CELLS - 2] = 0.15
    dense = replace(estimate, state=state, air=3.856, feed=5.0)
    assert make_plan(ratings, dense, 5.0, is_held=True).blockage is None
