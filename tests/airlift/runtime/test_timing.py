from airlift.runtime.pace import Timing


def test_scans_are_late_only_while_several_have_lately_been_missed():
    timing = Timing()
    timing.add(0.01, missed=1)
    assert not timing.late
    timing.add(0.01, missed=2)
    assert timing.late
    for _ in range(60):
        timing.add(0.01, missed=0)
    assert (timing.late, timing.missed) == (False, 3)


def test_the_percentile_is_of_the_last_thousand_scans():
    timing = Timing()
    for duration in [9999.0] * 100 + list(range(1000)):
        timing.add(duration, missed=0)
    assert timing.p99 == 990
