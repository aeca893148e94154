"""The comparisons of docs/validation.md that need no outside data."""

import pytest

from tests.support.validation import deep_sea, methods, rigs


@pytest.mark.parametrize(
    "comparison",
    [
        rigs.pressurised_checks,
        rigs.sphere_checks,
        methods.mine_checks,
        methods.table_checks,
        deep_sea.base_design_checks,
    ],
)
def test_the_model_meets_its_aims(comparison):
    checks = comparison()
    assert any(check.aim for check in checks)
    assert [check for check in checks if not check.met] == []


def test_the_supply_pipe_differs_only_in_the_density_that_friction_takes():
    missed = [check for check in deep_sea.supply_pipe_checks() if not check.met]
    assert [check.case for check in missed] == ["Friction, bar"]
    assert float(missed[0].model) * 1096 / 1145 == pytest.approx(7.67, rel=0.02)
