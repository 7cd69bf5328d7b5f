import pytest

from tests.operations.conftest import SATELLITE

WARM = """
parameters: {token: null, level: 3}
steps:
  - command: eps.set_heater
    arguments: {state: "on"}
  - wait_s: 20
  - check: eps.heater == 'on' and eps.charge > level
    timeout_s: 10
  - command: obc.ping
    arguments: {value: {expression: token + 1}}
"""


def save(desk, text=WARM, status=None, **fields):
    return desk.post(f"{SATELLITE}procedures/", status, name="warm", text=text, **fields)


def start(desk, status=None, **arguments):
    return desk.post(f"{SATELLITE}procedures/warm/run/", status, arguments=arguments)


def ending(desk, run, seconds=150):
    assert desk.world.run(seconds, lambda: not desk.world.row.runs.filter(state="running").exists())
    return desk.get(f"runs/{run['id']}/")


def test_a_procedure_runs_its_steps_in_order_across_a_restart_of_the_core(connected):
    save(connected)
    run = start(connected, token=41)
    assert connected.world.run(60, lambda: connected.world.row.runs.get().step == 2)
    connected.world.kill_core()
    connected.world.start_core()
    assert ending(connected, run)["state"] == "completed"
    heater, ping = connected.world.executions
    assert (heater.name, ping.arguments) == ("eps.set_heater", {"value": 42})
    assert ping.time_s - heater.time_s > 20


def test_a_failed_check_ends_it(connected):
    save(connected)
    ended = ending(connected, start(connected, token=1, level=200))
    assert (ended["state"], ended["step"], connected.ran()) == ("failed", 3, ["eps.set_heater"])
    assert "eps.charge is" in ended["note"]


def test_a_cancelled_one_sends_no_more(desk):
    save(desk)
    run = start(desk, token=1)
    desk.world.run(2)
    start(desk, 409, token=1)
    desk.post(f"runs/{run['id']}/cancel/")
    desk.world.add_pass("lisbon")
    desk.outcome(desk.ping(1))
    assert desk.ran() == ["obc.ping"]


def test_one_runs_once_at_every_contact(desk):
    save(desk, "steps: [{command: obc.status_report}]", at_every_contact=True)
    desk.world.add_pass("lisbon", 0, 70)
    desk.world.add_pass("lisbon", 240, 40)
    desk.world.run(25)
    desk.world.kill_core()
    desk.world.start_core()
    desk.world.run(150)
    assert desk.ran() == ["obc.status_report"]
    desk.world.run(100)
    assert desk.ran() == ["obc.status_report"] * 2


def test_a_hazardous_step_waits_for_approval(connected):
    save(connected, "steps: [{command: payload.deploy}]")
    run = start(connected)
    connected.world.run(20)
    (waiting,) = connected.listed("commands/", state="awaiting_approval")
    connected.act(waiting, "approve", 409)
    connected.second.act(waiting, "approve")
    assert ending(connected, run)["state"] == "completed"


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("obc.ping", "obc.pong", "line 9"),
        ("eps.charge", "eps.chrage", "did you mean 'eps.charge'"),
        ('"on"}', "warm}", "line 5"),
        ("wait_s: 20", "wait: 20", "wait_s"),
        ("token + 1", "__import__('os')", "line 10"),
    ],
)
def test_a_mistake_is_named_when_it_is_saved(desk, old, new, said):
    assert said in save(desk, WARM.replace(old, new), 400)["errors"]["text"][0]


def test_bad_parameters_are_refused_before_any_step(desk):
    save(desk)
    assert "required" in start(desk, 400)["detail"]
    assert "step 4" in start(desk, 400, token=2**40)["detail"]
    assert desk.listed("runs/") == []
