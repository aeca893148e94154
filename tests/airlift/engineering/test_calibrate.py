import gzip
import json
from dataclasses import replace
from pathlib import Path

import pytest

from controller import load_site
from model import solve_steady
from model.calibration.procedure import calibrate
from model.calibration.windows import steady_window
from model.plant import Calibration
from tests.support.calibration import HIDDEN, SHORT_PIPE_HIDDEN, short_pipe_fit, simulated_log
from tests.support.cli import invoke
from tests.support.sites import DEEP_SEA, LAB_RIG
from tests.support.validation.deep_sea import reference_plant

LOGS, SITES = (Path(__file__).parents[2] / folder for folder in ("logs", "sites"))
COLUMNS = {
    "air_flow": "kg/s",
    "slurry_flow": "m3/s",
    "mixer_pressure": "Pa abs",
    "concentration_lower": "1",
    "feeder_speed": "1/s",
    "solids_flow": "kg/s",
}


@pytest.fixture(scope="module")
def hidden_log():
    return list(simulated_log(replace(reference_plant(), calibration=HIDDEN[0]), 0, period=30))


def write_log(path, rows, names=tuple(COLUMNS)):
    lines = [
        ["time [s]", *(f"{name} [{COLUMNS[name]}]" for name in names), "separator_pressure [barg]"]
    ]
    lines += [[time, *(readings[name] for name in names), 0] for time, readings in rows]
    path.write_text("\n".join(",".join(map(str, line)) for line in lines))
    return path


def write_points(path, plant, airs=(0.008, 0.01, 0.012, 0.015, 0.018, 0.022)):
    rows = [f"{air};{1e3 * solve_steady(plant, air).liquid_flow:.4f}" for air in airs]
    path.write_text("\n".join(["Air (kg/s);Water (L/s)", *rows]).replace(".", ","))
    return path, "--column", "air_flow=Air", "--column", "liquid_flow=Water"


def calibrated(*arguments):
    succeeded, said = invoke("calibrate", *arguments, "--json")
    assert succeeded, said
    return json.loads(said[said.index("{") :])


def test_hidden_parameters_are_recovered_from_a_log(tmp_path, hidden_log):
    log, target = write_log(tmp_path / "log.csv", hidden_log), tmp_path / "new.toml"
    found = calibrated(DEEP_SEA, log, "-o", target)
    fitted = load_site(target).plant.calibration
    for row in found["parameters"][:3]:
        true = getattr(HIDDEN[0], row["parameter"])
        within = 0.15 if row["parameter"] == "drag" else 0.03  # drag shows only as its square root
        assert getattr(fitted, row["parameter"]) == pytest.approx(true, rel=within)
        assert row["low"] < true < row["high"]
    assert fitted.inlet_loss == Calibration.inlet_loss
    assert "inlet_loss is not identified" in found["notes"][0]
    flow = found["held_out"][0]
    assert flow["after"] < 0.02 < 0.08 < flow["before"]
    assert target.read_text().startswith(DEEP_SEA.read_text())
    assert fitted.flow_spread == found["range"]["flow_spread"] < 0.7
    assert fitted.flow_spread <= fitted.solids_spread < 1


def test_the_range_narrows_only_as_far_as_the_points_bear_out(deep_sea):
    def spreads(errors):
        airs = (2.0, 3.0, 4.0, 5.0, 6.0)
        flows = [solve_steady(deep_sea.plant, air).liquid_flow for air in airs]
        points = [
            {"air_flow": air, "liquid_flow": flow * (1 + error), "feeder_speed": 0.0}
            for air, flow, error in zip(airs, flows, errors, strict=False)
        ]
        windows = [steady_window(point, deep_sea.plant) for point in points]
        found = calibrate(deep_sea.plant, windows, 101325.0).calibration
        return found.flow_spread, found.solids_spread

    assert spreads([0] * 5) == (0.41, 1)  # clear water says nothing of solids
    assert spreads([0]) == (0.71, 1)
    assert spreads([0.15, -0.15, 0.15, -0.15, 0.15]) == (1, 1)


def test_one_operating_point_cannot_tell_drag_from_fill(tmp_path, hidden_log):
    rows = [row for row in hidden_log if row[0] > 11 * 3600]
    log = write_log(tmp_path / "log.csv", rows, tuple(COLUMNS)[:-1])
    found = calibrated(DEEP_SEA, log, "-o", tmp_path / "new.toml")
    assert found["data"]["operating_points"] == 1
    assert "drag is not identified" in found["notes"][0]


def test_weighed_solids_are_no_prediction_without_the_feeders_speed(tmp_path, hidden_log):
    log = write_log(tmp_path / "log.csv", hidden_log, ("air_flow", "slurry_flow", "solids_flow"))
    found = calibrated(DEEP_SEA, log, "-o", tmp_path / "new.toml")
    assert [row["signal"] for row in found["held_out"]] == ["slurry_flow"]


def test_inlet_loss_is_recovered_where_the_supply_pipe_is_short_and_fast():
    friction, _, _, inlet_loss = short_pipe_fit(SHORT_PIPE_HIDDEN[1]).fit.estimates
    assert inlet_loss.interval[0] < 3 < inlet_loss.interval[1]
    assert friction.value == pytest.approx(1.25, rel=0.05)


def test_test_points_calibrate_a_rig_and_its_comments_survive(tmp_path, lab_rig):
    site = tmp_path / "rig.toml"
    text = LAB_RIG.read_text() + "\n[calibration]\nfriction = 0.9  # Müller's guess\n"
    site.write_text(text, encoding="utf-16", newline="\r\n")
    rough = replace(lab_rig.plant, calibration=Calibration(friction=1.4))
    found = calibrated(site, *write_points(tmp_path / "points.csv", rough))
    written = (tmp_path / "rig-calibrated.toml").read_text(encoding="utf-8")
    assert found["parameters"][0]["value"] == pytest.approx(1.4, rel=0.01)
    fitted = text.replace("0.9  #", f"{found['parameters'][0]['value']:.4g}  #")
    assert written == f"{fitted}flow_spread = 0.4\nsolids_spread = 1.0\n"
    assert "no reading depends on it" in found["notes"][0]


def test_a_wild_point_does_not_carry_the_fit(tmp_path, lab_rig):
    airs = [0.007 * 1.08**step for step in range(16)]
    path, *columns = write_points(tmp_path / "points.csv", lab_rig.plant, airs)
    path.write_text(path.read_text() + "\n0,0131;0,9\n0,0;0,0\n0,01;Bad\n3,4e38;1,0\n0,01;1e300")
    found = calibrated(LAB_RIG, path, *columns, "-o", tmp_path / "new.toml")
    assert found["data"]["points"] == 17
    assert found["parameters"][0]["value"] == pytest.approx(1, rel=0.05)


@pytest.mark.parametrize(
    ("hours", "names", "cause"),
    [
        (0.9, tuple(COLUMNS), "too short"),
        (14, ("air_flow", "feeder_speed"), "column for slurry_flow or"),
        (14, ("air_flow", "slurry_flow"), "column for feeder_speed or"),
    ],
)
def test_a_log_that_will_not_do_is_refused(tmp_path, hidden_log, hours, names, cause):
    rows = [row for row in hidden_log if row[0] < 3600 * hours]
    log = write_log(tmp_path / "log.csv", rows, names)
    succeeded, said = invoke("calibrate", DEEP_SEA, log, "-o", tmp_path / "new.toml")
    assert not succeeded
    assert cause in said
    assert not (tmp_path / "new.toml").exists()


def unpacked(name, folder):
    (folder / "log.csv").write_bytes(gzip.decompress((LOGS / name).read_bytes()))
    return folder / "log.csv"


def fitted_values(found):
    return {row["parameter"]: row for row in found["parameters"] if row["value"]}


def test_an_ordinary_rough_log_gives_the_friction_and_the_fill(tmp_path):
    log = unpacked("pilot-rough-log.csv.gz", tmp_path)
    found = calibrated(SITES / "pilot-1500.toml", log, "-o", tmp_path / "new.toml")
    rows = fitted_values(found)
    assert rows.keys() == {"friction", "feeder_fill"}
    assert all(row["low"] < 1 < row["high"] for row in rows.values())
    assert rows["feeder_fill"]["value"] == pytest.approx(1, abs=0.1)
    assert (tmp_path / "new-fit.png").read_bytes().startswith(b"\x89PNG")


def test_the_models_own_points_get_no_correction(tmp_path):
    target = tmp_path / "new.toml"
    found = calibrated(SITES / "dredge-35m.toml", LOGS / "dredge-points.csv", "-o", target)
    assert any("no correction" in note for note in found["notes"])
    spreads = {"flow_spread": 1.0, "solids_spread": 1.0}
    assert replace(load_site(target).plant.calibration, **spreads) == Calibration()


def test_a_density_meter_gives_the_solids(tmp_path):
    log = unpacked("dredge-production.csv.gz", tmp_path)
    found = calibrated(SITES / "dredge-35m.toml", log, "-o", tmp_path / "new.toml")
    assert found["held_out"][0]["before"] < 0.1


def test_a_poor_fit_writes_no_site_file(tmp_path):
    points = tmp_path / "points.csv"
    rows = [f"{0.008 + 0.002 * n},{(1.05 + 0.15 * n) * 3.6}" for n in range(8)]  # in m³/h
    points.write_text("\n".join(["air_flow [kg/s],liquid_flow [L/s]", *rows]))
    succeeded, said = invoke("calibrate", LAB_RIG, points, "-o", tmp_path / "new.toml")
    assert not succeeded
    assert "The fit is poor" in said
    assert not (tmp_path / "new.toml").exists()


def test_the_site_file_is_never_overwritten(tmp_path, lab_rig):
    site = tmp_path / "rig.toml"
    site.write_text(LAB_RIG.read_text())
    points = write_points(tmp_path / "points.csv", lab_rig.plant)
    assert "exists already" in invoke("calibrate", site, *points, "-o", site)[1]
