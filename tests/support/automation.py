"""The geothermal example, with a cooler of the site's own to declare things about."""

from controller import load_site
from tests.support.bench import Bench, edited_example

_SIGNALS = """[signals]
oil = { device = "plc", table = "input", address = 20, type = "float32", unit = "degC", label = "Oil" }
line = { device = "plc", table = "input", address = 22, type = "float32", unit = "barg", label = "Line" }
door = { device = "plc", table = "discrete", address = 0, label = "Door" }
"""  # noqa: E501
_OUTPUTS = """[outputs]
fan = { device = "plc", table = "holding", address = 20, type = "float32", unit = "%", label = "Fan" }
horn = { device = "plc", table = "coil", address = 0, label = "Horn" }
"""  # noqa: E501


def declaring(folder, text, name="geothermal"):
    wiring = ("[signals]\n", _SIGNALS), ("[outputs]\n", _OUTPUTS)
    return edited_example(folder, name, *wiring, more=f"\n{text}\n")


def bench_declaring(folder, text):
    bench = Bench(load_site(declaring(folder, text)))
    bench.fake = {"oil": 50.0, "line": 5.0, "door": 0.0}
    return bench


def given(bench, seconds=1, **readings):
    """The outputs after a time with these readings."""
    bench.fake |= readings
    bench.run(seconds)
    return bench.outputs
