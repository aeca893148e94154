"""The base law: the air holds the slurry flow, and the feed gives way when it cannot.

Base control and the optimiser's look-ahead share these functions. The look-ahead compiles them,
so they take only numbers and call no other.
"""

import math

LEAST_MARGIN = 0.03  # of the capacity: nearer to it, the flow answers the air too slowly
# More for a pipe that fills before any loop can act, and its transit in s. With a third less, one
# short lift in fifteen plugs when its air line bursts.
SHORT_MARGIN, SHORT_TRANSIT = 0.3, 150.0
THICKEST = 0.18  # share of solids that a design may have: uneven feed then stays under DENSE
INTEGRAL = 0.5  # e-folds of air in a reset time, for an error of the whole flow
MOST_AIR = 1.2  # of the air that lifts most: room for a leak, or for a meter's error
SLOW, STALLING = 0.9, 0.6  # of the design flow: the feed is whole at the first, nil at the second
THICK, DENSE = 0.2, 0.25  # the same of the share of solids. At DENSE the protection acts too


def margin_for(transit: float) -> float:
    return LEAST_MARGIN + SHORT_MARGIN / (1 + (transit / SHORT_TRANSIT) ** 2)


def thickest_for(margin: float) -> float:
    """A short pipe does not even out the swings of its feed, so it is run thinner."""
    return THICKEST * (1 - margin)


def slow_flow(margin: float) -> float:
    """The share of the design flow below which the feed gives way: about halfway to the flow at
    which the capacity is greatest. Below that flow, solids gather."""
    return SLOW - margin / 2


def air_factor(trend: float, integral: float) -> float:
    """Of the design air. `trend` is the smoothed flow; here and below, over the design flow."""
    return math.exp(1 - trend + integral)


def integrated(integral: float, flow: float, reset_times: float, most_factor: float) -> float:
    """The integral a step later. It cannot wind below the design air, nor above `most_factor`."""
    integral += INTEGRAL * (1 - flow) * reset_times
    return max(min(integral, math.log(most_factor)), 0.0)


def feed_by_flow(flow: float, slow: float) -> float:
    """The share of the design feed that is allowed. Above 1, it is no limit."""
    return max((flow - STALLING) / (slow - STALLING), 0.0)


def feed_by_density(solids: float) -> float:
    return max((DENSE - solids) / (DENSE - THICK), 0.0)
