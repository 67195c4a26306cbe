"""The link's state machine and the back-off, with no wire."""

import pytest

from custom_components.ups_direct.upslib.backoff import Backoff
from custom_components.ups_direct.upslib.errors import UnansweredError, WrongDeviceError
from custom_components.ups_direct.upslib.polling.health import LinkHealth, LinkState

SILENCE = UnansweredError("no reply")


@pytest.fixture
def health():
    health = LinkHealth(timeout=1)
    health.identity_proved()
    health.status_read()
    return health


def fail(health, *times, lasting=1):
    """The state after each status request that fails."""
    states = []
    for asked_at in times:
        health.status_failed(SILENCE, asked_at, asked_at + lasting)
        states.append(health.state.name)
    return states


def test_connected_takes_an_identity_and_a_status():
    health = LinkHealth(timeout=1)
    assert (health.state, health.connected, health.identified) == (LinkState.STARTING, None, False)
    health.identity_proved()
    assert (health.state, health.connected, health.identified) == (LinkState.FIRST_CONTACT, None, True)
    health.status_read()
    assert (health.state, health.connected, health.deadline) == (LinkState.CONNECTED, True, None)


def test_silence_first_puts_the_identity_in_doubt_and_then_loses_the_ups(health):
    assert fail(health, 0, 1, 2, 3) == ["CONNECTED", "UNPROVEN", "UNPROVEN", "LOST"]
    assert (health.connected, health.problem) == (False, "no_reply")


def test_one_long_failure_is_enough(health):
    assert fail(health, 0, lasting=8.5) == ["LOST"]


def test_a_status_wipes_the_count(health):
    for start in (0, 10, 20):
        assert fail(health, start) == ["CONNECTED"]
        assert health.deadline == start + 8.5
        health.status_read()


def test_another_device_is_lost_at_once(health):
    assert health.status_failed(WrongDeviceError("a meter"), 0, 0.1)
    assert (health.state, health.problem) == (LinkState.LOST, "other_device")


def test_proof_of_identity_restarts_the_count_only_a_few_times(health):
    fail(health, 0, 1)
    for start in (3, 6, 9):
        health.identity_proved()
        assert fail(health, start, start + 1) == ["CONNECTED", "UNPROVEN"]
    health.identity_proved()
    assert fail(health, 13) == ["LOST"]


def test_way_back(health):
    health.give_up(SILENCE)
    assert fail(health, 20) == ["LOST"]
    health.identity_proved()
    assert (fail(health, 22), health.connected, health.problem) == (["RETURNING"], False, "no_reply")
    health.status_read()
    assert (health.state, health.problem) == (LinkState.CONNECTED, None)


def test_status_does_not_clear_a_doubt(health):
    health.identity_doubted()
    health.status_read()
    assert health.state is LinkState.UNPROVEN


def test_back_off_repeats_its_last_delay_until_it_is_reset():
    retry = Backoff((1, 5))
    assert [retry.failed(now) for now in (0, 10, 20)] == [1, 15, 25]
    assert (retry.is_due(24), retry.is_due(25)) == (False, True)
    retry.reset()
    assert (retry.is_due(0), retry.failed(30)) == (True, 31)
