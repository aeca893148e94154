"""What `airlift check` says of a station."""

from controller.safety.safe_state import safe_values
from controller.site import Site
from model.flow_table import FlowTable


def station_summary(site: Site) -> list[str]:
    counts = len(site.machines), len(site.groups), len(site.timers)
    lines = ["It is a station. Machines: {}. Groups: {}. Timers: {}.".format(*counts)]
    for name, pipe in site.pipes.items():
        table = FlowTable(pipe.build(site.liquid.build()), pipe.air_flow, is_level_fixed=True)
        flow = 3600 * table.flow(pipe.submergence, 1.0)
        lifted = f"about {flow:.3g} m³/h" if flow else "NOTHING"
        lines.append(f"A lift with the pipe '{name}' pumps {lifted} at its usual level.")
    on = [name for name, value in safe_values(site).items() if value]
    held = [name for name, value in site.safe_state.items() if isinstance(value, str)]
    parts = [f"{', '.join(names)} {how}" for names, how in ((on, "on"), (held, "held")) if names]
    left = f"leaves {'; '.join(parts)}" if parts else "switches everything off"
    return [*lines, f"A trip, or the end of the program, {left}."]
