import math
from types import SimpleNamespace

import pytest

from flmodels.core import stop as stopping
from flmodels.core.stop import Stop
from flmodels.search import cooling as schedule
from flmodels.search.cooling import cooling


@pytest.fixture
def clock(monkeypatch):
    """It moves only when a test adds to `now`."""
    clock = SimpleNamespace(now=100.0)
    for module in (stopping, schedule):
        monkeypatch.setattr(module, "clock", SimpleNamespace(now=lambda: clock.now))
    return clock


def batches(clock, seconds_a_step, *arguments, **keywords):
    found = []
    for done, count in cooling(*arguments, **keywords):
        found.append((done, count))
        clock.now += count * seconds_a_step
    return found


def test_a_share_of_a_stop_ends_sooner_and_ctrl_c_ends_them_all(clock):
    whole = Stop().after(10)
    parts = [whole.share(0.3), whole.within(4), whole.within(50), whole.unhurried(), whole.or_when(lambda: True)]
    assert [part.remaining() for part in parts] == [3, 4, 10, math.inf, 10]
    clock.now += 3
    assert [part() for part in parts] == [True, False, False, False, True]
    whole.cancelled.set()
    assert all(part() and part.remaining() == 0 for part in parts)


def test_with_time_enough_the_steps_set_the_temperature(clock):
    assert batches(clock, 0.001, 10, 4, Stop().after(60)) == [(0, 4), (0.4, 4), (0.8, 2)]


def test_with_too_little_the_clock_does(clock):
    assert batches(clock, 1, 100, 2, Stop().after(8)) == [(0, 2), (0.25, 2), (0.5, 2), (0.75, 2)]


def test_an_unhurried_run_is_cut_short_and_not_cooled_faster(clock):
    assert batches(clock, 1, 100, 2, Stop().after(5).unhurried(), largest=50) == [(0, 2), (0.02, 2), (0.04, 2)]


def test_compiling_is_no_part_of_the_schedule(clock):
    def compile_slowly():
        clock.now += 30

    assert batches(clock, 1, 100, 2, Stop().after(4), rehearse=compile_slowly) == [(0, 2), (0.5, 2)]


def test_batches_grow_while_they_are_quick_and_shrink_when_they_are_slow(clock):
    assert [count for _, count in batches(clock, 1e-4, 100, 4, Stop().after(60), largest=24)] == [4, 8, 16, 24, 24, 24]
    assert [count for _, count in batches(clock, 0.02, 14, 8, Stop().after(60), largest=24)] == [8, 2, 2, 2]
