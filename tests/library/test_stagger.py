"""Many UPSes' status reads are kept apart, and none waits longer than its interval for that."""

from itertools import pairwise

import pytest

from custom_components.ups_direct.upslib.polling.stagger import Stagger
from custom_components.ups_direct.upslib.polling.status_timer import StatusTimer


class Owner:
    pass


def test_a_ups_on_its_own_keeps_its_interval():
    stagger, owner = Stagger(), Owner()
    assert [stagger.book(owner, now, 0.5) for now in (10, 10, 10.5)] == [10.5, 10.5, 11]


def test_a_hundred_that_were_read_together_are_spread_over_the_interval():
    stagger, owners = Stagger(), [Owner() for _ in range(100)]
    due = sorted(stagger.book(owner, 10, 0.5) for owner in owners)
    assert [later - sooner for sooner, later in pairwise(due)] == pytest.approx([0.004] * 99)
    assert due[-1] == 10.5


@pytest.mark.parametrize("interval", [0.1, 0.5])
def test_more_than_fit_are_never_read_later_for_it(interval):
    stagger, owners = Stagger(), [Owner() for _ in range(300)]
    due = [stagger.book(owner, 10, interval) for owner in owners]
    assert 10.03 < min(due) < max(due) == 10 + interval


def test_a_ups_that_is_gone_frees_its_slot():
    stagger = Stagger()
    stagger.book(Owner(), 10, 0.5)
    assert stagger.book(Owner(), 10, 0.5) == 10.5


def change_status(timers, now, apart):
    for number, timer in enumerate(timers):
        timer.asked(now + number * apart)
        timer.status_changed(now + number * apart)


@pytest.mark.parametrize(("apart", "waiting"), [(0.004, [9, 10, 11]), (0.02, [])])
async def test_in_a_blackout_other_reads_wait_for_the_next_upses_status(apart, waiting):
    stagger = Stagger()
    timers = [StatusTimer(5, stagger) for _ in range(12)]
    change_status(timers, 10, apart)
    assert [number for number, timer in enumerate(timers) if not timer.has_room_for(0.05, 10.4)] == waiting
    assert all(timer.has_room_for(0.05, 10.5) for timer in timers)


async def test_mains_that_keeps_failing_leaves_room_for_other_reads():
    stagger = Stagger()
    timers = [StatusTimer(5, stagger) for _ in range(12)]
    change_status(timers, 10, 0)
    change_status(timers, 10.5, 0)
    assert all(timer.has_room_for(0.05, 10.6) for timer in timers)
