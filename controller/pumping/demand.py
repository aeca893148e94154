from dataclasses import dataclass


@dataclass(slots=True)
class Demand:
    """What the parts of a pumping lift ask of one another, and tell one another."""

    transient = ("air",)

    level: float | None = None  # of the water above the supply pipe's mouth
    flow: float = 0.0  # m³/s through the lift
    least: float = 0.0  # a smaller flow is lifted in bursts of this one
    may_exceed: bool = False  # more than that flow is better than a riser that heaves
    returned: float = 0.0  # that part of it which is to go back down the dump line
    model_flow: float = 0.0  # what the lift's curve must show for that flow to come
    at_capacity: bool = False
    air: float = 0.0  # kg/s into the air line
