"""Each command's own answer to failure and to silence."""

import pytest

from tests.operations.conftest import SATELLITE


@pytest.fixture
def two_passes(desk):
    desk.world.add_pass("lisbon", 0, 130)
    desk.next_pass = desk.world.add_pass("lisbon", 300, 100)
    assert desk.world.run(30, lambda: desk.world.designated)
    return desk


def refusable(desk, on_failure):
    """A second run of a diagnostic is refused as busy while the first goes on."""
    desk.reach(desk.queue("eps.battery_test"), ["answered"])
    return desk.queue("eps.battery_test", on_failure=on_failure)


def test_discard_goes_on(two_passes):
    refused, following = refusable(two_passes, "discard"), two_passes.ping(1)
    assert two_passes.outcome(following)["state"] == "completed"
    assert "busy" in two_passes.read(refused)["note"]


def test_stop_holds_the_queue(two_passes):
    refused, following = refusable(two_passes, "stop"), two_passes.ping(1)
    assert two_passes.outcome(refused)["state"] == "failed"
    two_passes.world.run(20)
    assert two_passes.get(f"{SATELLITE}queue/")["held"] and two_passes.read(following)["state"] == "ready"


def test_retry_goes_first_in_the_next_pass(two_passes):
    desk = two_passes
    planned = desk.ping(2, pass_id=desk.next_pass.pk)
    refused, following = refusable(desk, "retry"), desk.ping(1)
    retry = {"id": desk.outcome(refused)["retried_as"]}
    desk.outcome(following)
    desk.outcome(planned, 400)
    assert desk.ran() == ["eps.battery_test", "obc.ping", "eps.battery_test", "obc.ping"]
    assert desk.world.executions[2].time_s > desk.next_pass.aos.timestamp()
    assert desk.read(retry)["retry_of"] == refused["id"]


def test_silence_is_unknown_and_the_queue_goes_on(two_passes):
    two_passes.world.satellite.computer.silent.add("eps")
    unanswered, following = two_passes.queue("eps.standby"), two_passes.ping(1)
    assert two_passes.outcome(following)["state"] == "completed"
    assert two_passes.read(unanswered)["state"] == "unknown"


def test_silence_with_retry_asks_the_same_instruction_in_the_next_pass(two_passes):
    desk, silent = two_passes, two_passes.world.satellite.computer.silent
    silent.add("eps")
    unanswered, following = desk.queue("eps.standby", on_failure="retry"), desk.ping(1)
    desk.outcome(following)
    number = desk.read(unanswered)["instruction"]
    silent.clear()
    done = desk.outcome(unanswered, 400)
    assert (done["state"], done["instruction"]) == ("completed", number)
    assert desk.ran() == ["obc.ping", "eps.standby"]
    assert desk.world.executions[-1].time_s > desk.next_pass.aos.timestamp()


@pytest.mark.parametrize(("on_failure", "state"), [("discard", "expired"), ("retry", "completed")])
def test_a_pass_that_is_missed(desk, on_failure, state):
    missed = desk.world.add_pass("lisbon", 5, 20)
    desk.world.stations["lisbon"].spans.clear()
    desk.world.add_pass("lisbon", 100, 60)
    assert desk.outcome(desk.ping(1, pass_id=missed.pk, on_failure=on_failure), 200)["state"] == state


def test_commands_of_a_vanished_pass_move_to_the_next(desk):
    vanishing, following = (desk.world.add_pass("lisbon", start_s, 60) for start_s in (500, 900))
    command = desk.ping(1, pass_id=vanishing.pk)
    vanishing.delete()
    assert desk.read(command)["pass_id"] == following.pk
    assert any("vanished" in text for text in desk.events())
