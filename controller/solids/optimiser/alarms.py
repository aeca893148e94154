"""What the optimiser can find wrong."""

from collections.abc import Iterator
from typing import get_args

from controller.alarms import Definition
from controller.records.phrases import phrase
from controller.records.snapshot import Mode
from controller.solids.optimiser.estimation.estimate import StateEstimate
from controller.solids.overrides import BALANCED
from model.reduced.state import AIR, AIR_SUPPLY, FEED_SPEED

LEAK = -0.2  # of the metered air
AIR_OFF_BY, FEEDER_OFF_BY = 0.3, 0.11  # of the command; a valve's curve is known only roughly
NOT_PRODUCING = tuple(mode for mode in get_args(Mode) if mode != "running")

CONTRADICTED = Definition(
    "instrument_wrong",
    "medium",
    phrase("Instrument contradicted"),
    phrase("The other instruments agree with each other, but not with this one."),
    phrase("The estimates do without it. The protection still reads it."),
    phrase("Check the instrument's calibration."),
    off_delay=120.0,
)
NOT_FOLLOWING = Definition(
    "not_following",
    "medium",
    phrase("Drive does not follow its command"),
    phrase("The measured flow differs from the commanded one."),
    phrase("The controller makes up for it as far as it can."),
    phrase("Check the machine, its valve or drive, and its meter."),
    on_delay=600.0,
    off_delay=600.0,
)
AIR_LOST = Definition(
    "air_lost",
    "high",
    phrase("Air is being lost"),
    phrase("Much less air reaches the mixer than the flowmeter shows."),
    phrase("The lift's capacity is lower, and each tonne costs more."),
    phrase("Look for a leak in the air line."),
    "air_flow",
    on_delay=300.0,
    off_delay=600.0,
)
NO_FEED = Definition(
    "no_feed",
    "medium",
    phrase("Feeder runs empty"),
    phrase("The feeder turns, but few solids enter the pipe."),
    phrase("Production is falling."),
    phrase("Check the hopper and the feeder's inlet."),
    "feeder_speed",
    on_delay=240.0,  # longer than a gap in the feed
    off_delay=60.0,
    suppressed_in=NOT_PRODUCING,
)
GATHERING = Definition(
    "solids_gathering",
    "high",
    phrase("Solids gather in the slug zone"),
    phrase("Fewer solids leave the slug zone than enter it, and the balance has not come back."),
    phrase("The riser may plug."),
    phrase("Flush the pipe, and check the size of the solids. Leave the air on."),
    on_delay=1200.0,  # for the balance to do its work
    off_delay=300.0,
)
BLOCKAGE_AHEAD = Definition(
    "blockage_ahead",
    "high",
    phrase("Blockage foreseen"),
    phrase("More is being fed than this air can lift."),
    phrase("The pipe will plug, although the flow may look healthy for hours."),
    phrase("Lower the feed or raise the air, or return both to automatic."),
    "feeder_command",
    on_delay=150.0,
    off_delay=300.0,
    suppressed_in=NOT_PRODUCING,  # its advice is about the feed
)
SHED = Definition(
    "optimiser_shed",
    "medium",
    phrase("Optimiser set aside"),
    phrase("It failed, was late, or could not explain the readings."),
    phrase("Production goes on by the instruments. The tonnes are unknown until it is back."),
    phrase("It comes back by itself. If it does not, check the instruments and the site file."),
)


def feeder_runs_away(estimate: StateEstimate) -> bool:
    return bool(estimate.state[FEED_SPEED] > FEEDER_OFF_BY)


def found_in(estimate: StateEstimate, feeding: bool) -> Iterator[str]:
    """The ids of the alarms whose conditions this estimate meets."""
    state = estimate.state
    if state[AIR] < LEAK:
        yield AIR_LOST.id
    if abs(state[AIR_SUPPLY]) > AIR_OFF_BY:
        yield f"{NOT_FOLLOWING.id}:air_valve"
    if feeding and abs(state[FEED_SPEED]) > FEEDER_OFF_BY:
        yield f"{NOT_FOLLOWING.id}:feeder_command"
    if feeding and estimate.is_empty:
        yield NO_FEED.id
    if estimate.staying > BALANCED:
        yield GATHERING.id
