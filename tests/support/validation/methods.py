"""The worked examples and tables of the mine and geothermal papers."""

import statistics

from model import solve_steady
from model.constants import ATMOSPHERE, GRAVITY
from model.design.sizing import FREE_AIR_DENSITY
from model.methods.full_model import plain_lift, pressurised_best, specific_air
from model.methods.mines import BLOWERS, PressurisedLift, blower_duty, lift_at_ratio
from model.methods.wells import GasLift
from model.plant import Liquid
from tests.support.validation.checks import Check, relative, summary

RATIOS = (0.45, 0.55, 0.65, 0.75, 0.85)

# At 125 kPa suction: kPa, free air, h, α, H + ΔH, efficiency, the same with the blower, m³/h;
# then the ordinary airlift's efficiency and m³/h.
_BLOWER_TABLE = (
    (201, 1.16, 10.2, 0.312, 17.1, 0.350, 0.280, 418, 0.276, 312),
    (203, 1.83, 10.4, 0.315, 17.3, 0.354, 0.299, 675, 0.276, 494),
    (301, 5.37, 20.4, 0.332, 36.1, 0.458, 0.367, 2225, 0.344, 1444),
    (439, 1.68, 34.4, 0.337, 63.0, 0.578, 0.488, 723, 0.431, 454),
    (377, 3.47, 28.1, 0.335, 50.9, 0.526, 0.411, 1465, 0.394, 932),
)
# The last blower by suction in kPa: efficiency, m³/h, and the ordinary airlift's m³/h.
# The paper prints 1343 as 1314, beside the right figure in m³/s.
_SUCTION_TABLE = {
    101.325: (0.393, 930, 930),
    105: (0.413, 1008, 921),
    110: (0.441, 1115, 906),
    115: (0.469, 1228, 892),
    120: (0.497, 1343, 878),
    125: (0.526, 1465, 864),
}
# By void: lift in m, compressor in kW, efficiency.
_GAS_LIFT_TABLE = {
    0.4: (103.36, 26.385, 0.251),
    0.5: (153.91, 46.115, 0.214),
    0.6: (228.96, 78.414, 0.187),
}


def best_specific_air(ratio: float, extra_head: float) -> tuple[float, float]:
    """Empirical and modelled, in Bozhko's own series: 150 mm, and 7 m of head in all."""
    lift = 7.0 - extra_head
    airlift = PressurisedLift((ratio * lift + extra_head) / (1 - ratio), lift, extra_head)
    point = pressurised_best(airlift, 0.15)
    assert point is not None
    return airlift.specific_air, specific_air(point)


def mine_checks() -> list[Check]:
    plant, pressure = plain_lift(10.0, 5.0, 0.15), ATMOSPHERE + 2 * Liquid.density * GRAVITY
    checks, errors = [], []
    for air, water in ((0.061, 0.0158), (0.182, 0.028)):
        flow = solve_steady(plant, air * FREE_AIR_DENSITY, 0.0, pressure).liquid_flow
        checks.append(relative(f"Worked example: water at {air} m³/s of air, m³/s", water, flow))
        errors.append(abs(flow / water - 1))
    checks.append(summary("… on average", statistics.mean(errors), 0.15))
    for label, extra_head in (("pressurised", 2.0), ("ordinary", 0.0)):
        pairs = [best_specific_air(ratio, extra_head) for ratio in RATIOS]
        error = statistics.mean(abs(model / empirical - 1) for empirical, model in pairs)
        checks.append(summary(f"Least air for α of 0.45 to 0.85, {label}, on average", error, 0.15))
    return checks


def table_checks() -> list[Check]:
    blowers, suctions, wells = [], [], []
    for blower, printed in zip(BLOWERS, _BLOWER_TABLE, strict=True):
        height = lift_at_ratio(blower, 0.3)
        duty, plain = blower_duty(blower, height, 125e3), blower_duty(blower, height)
        lift = duty.lift
        ours = [lift.mixer_pressure / 1e3, duty.free_air, lift.submergence, lift.ratio]
        ours += [lift.total_head, lift.best_efficiency, duty.overall_efficiency]
        ours += [3600 * duty.water_flow, plain.lift.best_efficiency, 3600 * plain.water_flow]
        blowers.append(_worst(ours, printed))
    for suction, row in _SUCTION_TABLE.items():
        duty = blower_duty(BLOWERS[-1], 48.5, 1e3 * suction)
        plain = blower_duty(BLOWERS[-1], duty.lift.total_head)
        ours = [duty.lift.best_efficiency, 3600 * duty.water_flow, 3600 * plain.water_flow]
        suctions.append(_worst(ours, row))
    for void, result in _GAS_LIFT_TABLE.items():
        well = GasLift(500 / 86400, 160.0, void)
        wells.append(_worst([well.lift, well.power / 1e3, well.useful_power / well.power], result))
    return [
        summary("Five blowers, the worst of 50 figures", max(blowers), 0.02),
        summary("One blower at six suction pressures, the worst of 18", max(suctions), 0.02),
        summary("Geothermal gas lift, the worst of 9", max(wells), 0.02),
    ]


def _worst(ours: list[float], printed: tuple[float, ...]) -> float:
    return max(abs(one / other - 1) for one, other in zip(ours, printed, strict=True))
