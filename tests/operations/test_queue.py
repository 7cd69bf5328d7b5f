from datetime import datetime
from itertools import pairwise

import pytest

from commands.reports import report_ended_passes
from tests.operations.conftest import SATELLITE


def seconds(text):
    return datetime.fromisoformat(text).timestamp()


def order(desk):
    return [one["arguments"]["value"] for one in desk.get(f"{SATELLITE}queue/")["commands"]]


def test_commands_go_in_order_and_each_waits_for_the_last_answer(desk):
    queued = [desk.ping(value) for value in range(4)]
    desk.world.add_pass("lisbon", 10)
    done = [desk.outcome(one) for one in queued]
    assert desk.pinged() == [0, 1, 2, 3]
    stages = [{stage["state"]: stage for stage in one["stages"]} for one in done]
    assert list(stages[0]) == ["ready", "sending", "sent", "answered", "completed"]
    assert (stages[0]["ready"]["author"], stages[0]["sending"]["station"]) == ("first", "lisbon")
    for before, after in pairwise(stages):
        assert seconds(before["answered"]["time"]) <= seconds(after["sending"]["time"])


def test_a_chosen_pass_and_a_not_before_time_are_waited_for_and_block_nothing(connected):
    desk, world = connected, connected.world
    later_pass = world.add_pass("lisbon", 700, 100)
    for_pass, timed = desk.ping(1, pass_id=later_pass.pk), desk.ping(2, not_before=desk.later(40))
    desk.outcome(desk.ping(3))
    desk.outcome(timed)
    assert desk.pinged() == [3, 2] and world.executions[-1].time_s >= seconds(timed["not_before"])
    world.stations["lisbon"].spans[0] = (0, world.now)
    assert desk.outcome(for_pass, 800)["state"] == "completed"
    assert world.executions[-1].time_s >= later_pass.aos.timestamp()


def test_a_command_expires_unsent(desk):
    late = desk.ping(1, expires_at=desk.later(20))
    desk.world.add_pass("lisbon", 30)
    desk.outcome(desk.ping(2))
    assert (desk.read(late)["state"], desk.pinged()) == ("expired", [2])


def test_an_onboard_time_runs_out_of_sight_and_is_confirmed_at_the_next_pass(desk):
    desk.world.add_pass("lisbon", 0, 40)
    desk.world.add_pass("lisbon", 150, 60)
    tagged = desk.ping(9, execute_at=desk.later(100))
    assert "waits on board" in desk.reach(tagged, ["answered"])["note"]
    assert desk.outcome(tagged, 200)["result"] == {"value": 9}
    (run,) = desk.world.executions
    assert run.time_s == pytest.approx(seconds(tagged["execute_at"]), abs=1.5)


def test_a_draft_waits_until_it_is_submitted(connected):
    draft = connected.ping(1, draft=True)
    connected.outcome(connected.ping(2))
    assert connected.read(draft)["state"] == "preparing"
    connected.act(draft, "submit")
    connected.outcome(draft)
    assert connected.pinged() == [2, 1]


def test_reordering_moving_and_cancelling(desk):
    one, two, three, four = (desk.ping(value) for value in (1, 2, 3, 4))
    desk.act(three, "move", before=one["id"])
    desk.second.act(one, "move", before=None)
    assert order(desk) == [3, 2, 4, 1]
    desk.act(two, "cancel")
    desk.world.add_pass("lisbon", 5, 60)
    far = desk.world.add_pass("lisbon", 9000)
    desk.call("patch", f"commands/{four['id']}/", {"pass_id": far.pk, "arguments": {"value": 44}})
    desk.outcome(one)
    assert (desk.pinged(), order(desk), desk.read(two)["state"]) == ([3, 1], [44], "cancelled")


def test_an_edit_made_on_an_old_view_is_refused(desk):
    seen = desk.ping(1)
    desk.second.call("patch", f"commands/{seen['id']}/", {"arguments": {"value": 2}})
    assert "changed meanwhile" in desk.act(seen, "cancel", 409, revision=seen["revision"])["detail"]


def test_a_command_in_flight_cannot_be_changed(connected):
    flying = connected.ping(1)
    connected.reach(flying, ["sending", "sent"])
    connected.act(flying, "cancel", 409)
    connected.act(flying, "move", 409, before=None)
    connected.call("patch", f"commands/{flying['id']}/", {"arguments": {"value": 2}}, 409)
    assert connected.outcome(flying)["result"] == {"value": 1}


@pytest.mark.parametrize(
    ("terms", "field"),
    [
        ({"expires_at": -5}, "expires_at"),
        ({"not_before": 50, "expires_at": 40}, "expires_at"),
        ({"execute_at": -5}, "execute_at"),
    ],
)
def test_terms_that_cannot_be_met_are_refused(desk, terms, field):
    times = {name: desk.later(offset) for name, offset in terms.items()}
    assert list(desk.ping(1, status=400, **times)["errors"]) == [field]


def test_a_misspelt_term_is_refused_rather_than_ignored(desk):
    assert "not_before" in desk.ping(1, status=400, notbefore=desk.later(500))["detail"]


def test_a_hold_lets_the_exchange_finish_and_starts_no_other(connected):
    first, second = connected.ping(1), connected.ping(2)
    connected.reach(first, ["sending", "sent"])
    assert connected.post(f"{SATELLITE}queue/hold/")["held"]
    connected.world.run(20)
    assert [connected.read(one)["state"] for one in (first, second)] == ["completed", "ready"]
    connected.post(f"{SATELLITE}queue/release/")
    assert connected.outcome(second)["state"] == "completed"


def test_a_contact_that_is_ended_goes_quiet_until_the_next(desk):
    world = desk.world
    assert "no contact" in desk.post(f"{SATELLITE}contact/end/", 409)["detail"]
    world.add_pass("lisbon", 0, 80)
    following = world.add_pass("lisbon", 240, 60)
    desk.outcome(desk.ping(1))
    assert desk.post(f"{SATELLITE}contact/end/")["contact_ended"]
    world.run(8)
    quiet_from, heard = world.now, world.stations["lisbon"].frames_heard
    waiting = desk.ping(2)
    world.run(40)
    assert world.stations["lisbon"].frames_heard > heard
    desk.outcome(waiting, 300)
    assert (
        min(one.start_s for one in world.transmissions if one.node == "lisbon" and one.start_s > quiet_from)
        > following.aos.timestamp() - 30
    )


def test_a_restart_makes_the_link_anew(connected):
    world = connected.world
    grant = world.service.contacts["demosat"].line.carrier.grant
    connected.post("stations/lisbon/restart/")
    assert world.run(20, lambda: world.stations["lisbon"].controller.restarts == 1)
    world.run(3)
    assert connected.outcome(connected.ping(1))["state"] == "completed"
    assert world.service.contacts["demosat"].line.carrier.grant > grant


def test_a_withdrawn_batch_says_whether_it_may_still_run(desk):
    world = desk.world
    chosen = world.add_pass("lisbon", 120, 60)
    batch = desk.post(f"{SATELLITE}batches/", pass_id=chosen.pk, commands=[{"name": "obc.ping"}])
    path = f"batches/{batch['id']}/"
    assert world.run(20, lambda: desk.get(path)["state"] == "stored")
    world.stations["lisbon"].cut_off = True
    assert desk.post(f"{path}withdraw/")["may_still_run"]
    world.run(20)
    assert desk.get(path)["may_still_run"]
    world.stations["lisbon"].cut_off = False
    assert world.run(30, lambda: not desk.get(path)["may_still_run"])
    world.run(130)
    assert (desk.get(path)["commands"][0]["state"], desk.ran()) == ("cancelled", [])


def test_history_is_filtered_and_each_pass_is_reported(desk):
    world = desk.world
    flown = world.add_pass("lisbon", 5, 70)
    ping, log = desk.ping(1), desk.second.queue("obc.download_log")
    world.run(30)
    desk.outcome(desk.queue("obc.set_mode", {"mode": "safe"}))
    between = desk.later(0)
    world.run(5)
    refused = desk.queue("payload.take_picture")
    world.run(90)

    def found(**query):
        return [one["id"] for one in desk.listed("commands/", **query)]

    assert found(name="obc.ping") == [ping["id"]]
    assert found(author="second") == found(attachment=True, state="completed") == [log["id"]]
    assert found(state="failed") == found(start=between) == [refused["id"]]
    assert ping["id"] in found(attachment=False, end=between)

    report = desk.get(f"passes/{flown.pk}/report/")
    assert [one["name"] for one in report["sent"]] == ["obc.ping", "obc.download_log", "obc.set_mode"]
    assert [one["id"] for one in report["failed"]] == [refused["id"]]
    assert report["frames_down"] == world.stations["lisbon"].frames_heard
    assert report["files"][0]["complete"]
    for _ in range(2):
        report_ended_passes(world.time)
    (told,) = desk.events(kind="pass")
    assert "3 commands sent, 1 failed" in told
