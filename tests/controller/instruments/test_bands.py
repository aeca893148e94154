from controller import Controller
from model import solve_steady


def test_the_design_point_is_inside_every_band_and_a_dead_pipe_is_not(deep_sea):
    core = Controller(deep_sea)
    core.scan(0.0, {})
    bands = {name: view["normal"] for name, view in core.snapshot()["signals"].items()}
    assert all(band for name, band in bands.items() if not name.startswith("separator"))

    design = solve_steady(deep_sea.plant, 4.0, 7.78, deep_sea.setpoints.separator_pressure)
    still = {"air_flow": 0, "slurry_flow": 0, "mixer_pressure": design.plant.static_mixer_pressure}
    for name, at_rest in still.items():
        low, high = bands[name]
        assert low < getattr(design, name) < high
        assert not low <= at_rest <= high
