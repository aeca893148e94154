"""The tables that say how the plant is to be run."""

from controller.site import quantities as q
from controller.site.section import Section


class ControlSection(Section):
    scan_period: q.Duration = 1.0
    valve_stroke: q.Duration = 10.0


class SetpointsSection(Section):
    solids_target: q.MassFlowOrZero | None = None
    separator_pressure: q.Pressure | None = None
    separator_level: q.Length | None = None
