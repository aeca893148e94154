import pytest

from airlift.callout.escalation import Escalation
from controller.alarms import AlarmManager, Definition


class Watch:
    def __init__(self, priority="medium", after=60, told=None, settling=()):
        self.alarms = AlarmManager(
            Definition(name, name, name, "", "", "", suppressed_in={"stopped"})
            for name in ("high", "medium", "low")
        )
        self.told = told or {}
        self.escalation = Escalation(priority, after, self.told, dict(settling))

    def at(self, time, *holding, mode="running"):
        self.alarms.update(time, mode, set(holding))
        snapshot = {"time": time, **self.alarms.lists()}
        return [(n.change, n.alarm.id) for n in self.escalation.news(snapshot, 1e9 + time)]


def test_an_alarm_is_told_once_after_its_delay_and_again_when_it_clears():
    watch, both = Watch(), ("medium", "low")
    assert watch.at(0, *both) == watch.at(59, *both) == []
    assert watch.at(60, *both) == [("raised", "medium")]
    assert watch.at(600, *both) == []
    watch.alarms.acknowledge()
    assert watch.at(601, *both) == [("acknowledged", "medium")]
    assert watch.at(602) == [("cleared", "medium")]


def test_nobody_is_called_for_an_alarm_acknowledged_or_gone_in_time():
    watch = Watch()
    watch.at(0, "high", "medium")
    watch.alarms.acknowledge("high")
    assert watch.at(30, "high") == watch.at(900, "high") == watch.at(901) == []


def test_an_alarm_that_chatters_still_escalates():
    watch = Watch()
    told = [watch.at(time, *["high"] * (time % 20 == 0)) for time in range(0, 70, 10)]
    assert told == [[]] * 6 + [[("raised", "high")]]


@pytest.mark.parametrize("way", ["shelved", "out_of_service", "suppressed"])
def test_an_alarm_that_is_only_hidden_is_not_said_to_have_cleared(way):
    watch = Watch(after=0)
    watch.at(0, "high")
    watch.alarms.acknowledge()
    if way == "shelved":
        watch.alarms.shelve("high", 60, "why")
    elif way == "out_of_service":
        watch.alarms.remove_from_service("high", "why")
    assert watch.at(1, "high", mode="stopped") == [(way, "high")]


def test_a_restarted_controller_gets_time_to_raise_an_alarm_again():
    before = Watch(after=0)
    before.at(0, "high", "medium")
    watch = Watch(after=0, told=before.told, settling={"high": 10, "medium": 10})
    assert watch.at(100) == watch.at(105, "high") == []
    assert watch.at(110, "high") == [("cleared", "medium")]
