import pytest
from django.db import DatabaseError, transaction

from commands.models import Stage
from missions.models import AuditEntry
from tests.operations.conftest import SATELLITE


def test_a_hazardous_command_needs_another_operator(connected):
    deploy = connected.queue("payload.deploy")
    connected.outcome(connected.ping(1))
    assert connected.read(deploy)["state"] == "awaiting_approval"
    connected.act(deploy, "approve", 409)
    assert connected.second.act(deploy, "approve")["approver"] == "second"
    done = connected.outcome(deploy)
    assert (done["state"], done["note"][:8]) == ("completed", "Verified")


@pytest.mark.parametrize("edit", ["arguments", "on_failure", "move"])
def test_any_edit_voids_an_approval_and_the_editor_cannot_give_it(desk, edit):
    other, off = desk.ping(1), desk.queue("eps.power_off")
    desk.second.act(off, "approve")
    if edit == "move":
        desk.second.act(off, "move", before=other["id"])
    else:
        change = {"arguments": {"duration": 3600}} if edit == "arguments" else {"on_failure": "retry"}
        desk.second.call("patch", f"commands/{off['id']}/", change)
    assert (desk.read(off)["state"], desk.read(off)["approver"]) == ("awaiting_approval", None)
    desk.second.act(off, "approve", 409)


def test_an_approval_of_what_has_since_changed_is_refused(desk):
    seen = desk.queue("eps.power_off")
    desk.call("patch", f"commands/{seen['id']}/", {"arguments": {"duration": 3600}})
    desk.second.act(seen, "approve", 409, revision=seen["revision"])


def test_a_hazardous_command_is_not_stored_at_a_station_until_approved(desk):
    chosen = desk.world.add_pass("lisbon", 200, 60)
    batch = desk.post(f"{SATELLITE}batches/", pass_id=chosen.pk, commands=[{"name": "eps.power_off"}])
    desk.world.run(20)
    assert desk.get(f"batches/{batch['id']}/")["state"] == "waiting"
    desk.second.act(batch["commands"][0], "approve")
    assert desk.world.run(20, lambda: desk.get(f"batches/{batch['id']}/")["state"] == "stored")


def test_a_command_whose_condition_fails_is_not_sent(connected):
    connected.pin("eps.charge", 12)
    connected.world.run(10)
    done = connected.outcome(connected.queue("payload.take_picture"))
    assert (done["state"], connected.ran()) == ("failed", [])
    assert "eps.charge is 12" in done["note"]


def test_a_command_for_normal_mode_is_not_sent_in_safe_mode(connected):
    connected.outcome(connected.queue("obc.set_mode", {"mode": "safe"}))
    connected.world.run(10)
    assert "safe mode" in connected.outcome(connected.queue("payload.take_picture"))["note"]
    assert connected.ran() == ["obc.set_mode"]


def test_verification_holds_back_the_next_command_and_fails_if_telemetry_disagrees(connected):
    connected.pin("eps.heater", "off")
    heater, following = connected.queue("eps.set_heater", {"state": "on"}), connected.ping(1)
    connected.reach(heater, ["answered"])
    connected.world.run(15)
    assert connected.read(following)["state"] == "ready"
    done = connected.outcome(heater)
    assert done["state"] == "failed" and "eps.heater is 'off'" in done["note"]
    assert connected.outcome(following)["state"] == "completed"


def test_a_repeated_post_queues_one_command(connected):
    def post(value, status):
        body = {"name": "obc.ping", "arguments": {"value": value}}
        return connected.call("post", f"{SATELLITE}commands/", body, status, headers={"Idempotency-Key": "k"})

    first = post(1, 201)
    connected.outcome(first)
    assert post(1, 200)["id"] == first["id"]
    post(2, 409)
    connected.world.run(10)
    assert connected.pinged() == [1]


def test_the_audit_trail_says_who_did_what_and_cannot_be_edited(desk):
    off = desk.queue("eps.power_off")
    desk.second.act(off, "approve")
    desk.post(f"{SATELLITE}queue/hold/")
    desk.act(off, "cancel")
    trail = [(entry["user"], entry["action"]) for entry in desk.listed("audit/")]
    assert trail[3::-1] == [("first", "queue"), ("second", "approve"), ("first", "hold"), ("first", "cancel")]
    for rows, column in ((AuditEntry.objects, "user"), (Stage.objects, "author")):
        for change in (lambda: rows.update(**{column: "nobody"}), rows.all().delete):  # noqa: B023
            with pytest.raises(DatabaseError, match="cannot be edited"), transaction.atomic():
                change()


def test_a_guest_reads_the_queue_and_changes_nothing(desk, api):
    command, guest = desk.ping(1), api("guest", desk.world.row)
    assert guest.get(f"/api/v1/{SATELLITE}queue/").status_code == 200
    assert api().get(f"/api/v1/{SATELLITE}queue/").status_code == 401
    paths = [f"commands/{command['id']}/{action}/" for action in ("cancel", "approve", "move", "submit")]
    paths += [
        SATELLITE + path for path in ("queue/hold/", "contact/end/", "batches/", "rules/", "procedures/")
    ]
    assert {guest.post(f"/api/v1/{path}").status_code for path in paths} == {403}


def test_the_clock_offset_is_shown_and_is_set_at_the_moment_of_sending(desk):
    world = desk.world
    world.satellite.craft.set_clock(-47.5, world.now)
    setting = desk.queue("obc.set_clock", not_before=desk.later(90))
    world.add_pass("lisbon", 60)
    world.run(80)
    assert desk.listed("clock/")[0]["offset_s"] == pytest.approx(-47.5, abs=1)
    desk.outcome(setting)
    world.run(15)
    assert world.satellite.craft.clock(world.now) == pytest.approx(world.now, abs=1.5)
    assert desk.listed("clock/")[0]["offset_s"] == pytest.approx(0, abs=2)


@pytest.mark.parametrize(
    ("name", "arguments", "variable", "value"),
    [
        ("obc.disable_task", {"task": "detumbling"}, "adcs.detumbling", False),
        ("obc.enable_task", {"task": "housekeeping"}, "obc.housekeeping", True),
        ("obc.reboot", {}, "obc.boot_count", 2),
        ("eps.power_off", {"duration": 20}, "obc.boot_count", 2),
        ("payload.stop", {}, "payload.boom", "stowed"),
        ("obc.status_report", {}, "obc.mode", "normal"),
    ],
)
def test_the_demo_mission_s_commands_work(connected, name, arguments, variable, value):
    command = connected.queue(name, arguments)
    if command["hazardous"]:
        connected.second.act(command, "approve")
    assert connected.outcome(command)["state"] == "completed"

    def shown():
        return {one["variable"]: one["value"] for one in connected.listed("latest/")}[variable] == value

    assert any(connected.world.run(5) or shown() for _ in range(20))
    assert connected.ran() == [name]
