"""The counter that tells the PLC that the controller lives, and that shows a second writer."""

import random
from collections import deque

from controller.site.wiring.points import INTEGER_LIMITS
from drivers.tags import Tag

WRAP = 32767  # fits every integer type but the bytes
NEWCOMER_SCANS = 10  # after a start or a lost link, in which a controller counts as the later one
# Scans without a rival's beat, after which it has gone. Chosen at random between these, so that
# two controllers that both stood back do not return together.
QUIET_SCANS = 5, 10
_ECHO_SCANS = 20  # for which a device may go on showing an earlier beat
_LONGEST_RETEST = 64  # scans; the wait doubles each time that a change proves to be the PLC's own


class Heartbeat:
    """A rival is proved by a count that changes in a scan in which this controller wrote none.

    A PLC may alter the count to show that it has seen it. So after a count that is not its own,
    the controller leaves one beat out, and sees whether the count moves all the same.
    """

    def __init__(self, tag: Tag, exclusive: bool) -> None:
        self._is_bit = tag.point.data_type == "bool"
        self._wrap = min(INTEGER_LIMITS.get(tag.point.data_type or "", (0, WRAP))[1], WRAP)
        self._exclusive = exclusive and tag.is_readable
        # Two controllers that start together must not count alike.
        self._count = random.randrange(self._wrap) if self._exclusive else 0
        self._sent: deque[int] = deque(maxlen=_ECHO_SCANS)
        self._held: float | None = None
        self._has_beaten = self._leaves_out = False
        self._reads = self._rival_for = self._retest_in = self._retest_after = 0
        self.stands_back = False

    @property
    def has_rival(self) -> bool:
        return self._rival_for > 0

    @property
    def is_undecided(self) -> bool:
        """Whether a count that is not its own has been read only once, so it may be moving."""
        return self._exclusive and self._reads == 1 and self._is_foreign(self._held)

    @property
    def count(self) -> float | None:
        """None if it says nothing of the time that has passed."""
        if self._is_bit or self._retest_after > 2:
            return None
        return self._sent[-1] if self._sent else self._held

    def since(self, count: float) -> float:
        """A register at 0 has been cleared, and one just behind `count` has missed a write."""
        if self._is_bit or not self._held:
            return 0
        return (self._held - count + _ECHO_SCANS) % self._wrap - _ECHO_SCANS

    def next(self) -> int | None:
        if self._leaves_out:
            return None
        self._count = 1 - self._count if self._is_bit else self._count % self._wrap + 1
        self._sent.append(self._count)
        self._has_beaten = True
        return self._count

    def observe(self, held: float | None) -> None:
        """Call once a scan with what the device holds, or with None while it is out of reach."""
        before, self._held = self._held, held
        has_beaten, was_test = self._has_beaten, self._leaves_out
        self._has_beaten = self._leaves_out = False
        self._reads = 0 if held is None else self._reads + 1
        if held is None or before is None or not self._exclusive:
            return
        self._rival_for, self._retest_in = max(self._rival_for - 1, 0), self._retest_in - 1
        if held == before or not self._is_foreign(held):
            if was_test and not self.has_rival:
                self._retest_after = min(2 * self._retest_after or 1, _LONGEST_RETEST)
                self._retest_in = self._retest_after
        elif has_beaten:
            self._leaves_out = self._retest_in <= 0
        else:
            self._rival_for = random.randint(*QUIET_SCANS)
            self.stands_back |= self._reads <= NEWCOMER_SCANS
        if self.stands_back:
            self._sent.clear()
            self._reads, self.stands_back = 2, self.has_rival  # it returns as a newcomer

    def _is_foreign(self, held: float | None) -> bool:
        return held not in self._sent and (self._is_bit or bool(held))
