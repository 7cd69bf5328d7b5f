import json

import pytest

from satcom.definition import parse_definition
from satcom.downlink import decode_frame
from satcom.emulator import memory
from satcom.emulator.executive import FAILED
from satcom.errors import InputError
from satcom.protocols.incp import auth, fields, messages
from satcom.protocols.incp.framing import Datagram
from satcom.protocols.incp.messages import FunctionRet, InstructionRefusal, Mode, Progress, Reason, Status
from tests.satcom.emulator.ground import EPS, KEY, OBC, START_S, Ground, SimulatedRadio, ping

SEVEN = (7).to_bytes(4)
LATER = int(START_S) + 100


@pytest.fixture(scope="module")
def mission(demosat):
    return demosat


@pytest.fixture
def radio(mission):
    return SimulatedRadio(mission)


@pytest.fixture
def ground(mission, radio):
    return Ground(mission, radio).connect()


def changed(examples, old, new):
    text = (examples / "demosat.yaml").read_text()
    assert old in text
    return parse_definition(text.replace(old, new))


def stored(batch, number, instruction, expires=LATER, key=KEY):
    return auth.seal_stored(key, 10, OBC, auth.BatchPlace(batch, number, expires), instruction)


def saves(radio):
    images, computer = [], radio.satellite.computer
    computer.executive.commit = lambda: images.append(memory.dump(computer, KEY))
    return images


def restarted(mission, image):
    radio = SimulatedRadio(mission)
    memory.restore(radio.satellite.computer, mission, image)
    return Ground(mission, radio)


def test_a_repeat_is_answered_from_the_record_across_a_reboot(radio, ground):
    assert ground.ask(OBC, ping(1)) == FunctionRet(1, Status.DONE, SEVEN)
    reboot = messages.Function(2, 2, 0, b"")
    assert ground.ask(OBC, reboot).status == Status.DONE
    radio.listen(10)
    ground.connect()
    assert ground.ask(OBC, ping(1, value=8)) == FunctionRet(1, Status.DONE, SEVEN)
    assert ground.ask(OBC, reboot).status == Status.DONE
    radio.listen(10)
    assert [one.name for one in radio.executed] == ["obc.ping", "obc.reboot"]
    assert radio.craft.names(radio.now)["boot_count"] == 2


def test_a_power_cut_during_a_command_leaves_it_interrupted(mission, radio, ground):
    images, at_execution = saves(radio), []
    radio.craft.on_execution = lambda execution: at_execution.append(images[-1])
    ground.ask(OBC, ping(5))
    for image, status in ((at_execution[0], Status.INTERRUPTED), (images[-1], Status.DONE)):
        after = restarted(mission, image).connect()
        assert after.ask(OBC, ping(5)).status == status
        assert after.radio.executed == []


def test_a_time_tagged_command_survives_a_power_cut_and_runs_once(mission, radio, ground):
    images = saves(radio)
    assert ground.ask(OBC, ping(1, execute_at=LATER)).status == Status.SCHEDULED
    after = restarted(mission, images[-1])
    images = saves(after.radio)
    after.radio.listen(200)
    assert [(one.time_s, one.arguments) for one in after.radio.executed] == [(LATER, {"value": 7})]
    again = restarted(mission, images[-1]).radio
    again.listen(200)
    assert again.executed == []


def test_a_waiting_command_is_not_scheduled_twice_after_it_leaves_the_record(radio, ground):
    tagged = ping(1, execute_at=LATER + 900)
    ground.ask(OBC, tagged)
    for number in range(2, messages.RECORD_LENGTH + 3):
        ground.ask(OBC, ping(number))
    assert ground.ask(OBC, tagged).status == Status.SCHEDULED
    radio.listen(1000)
    assert [one.instruction for one in radio.executed].count(1) == 1


def test_a_rotated_key_and_the_batch_counter_are_kept(mission, radio, ground):
    images, successor = saves(radio), auth.MissionKey(b"n" * 32)
    ground.ask(OBC, ping(9))
    assert KEY.secret.hex() not in images[-1]
    ground.ask(OBC, messages.Sync(4, KEY.wrap(successor, bytes(auth.SALT_BYTES))))
    after = restarted(mission, images[-1])
    assert after.connect().ask(OBC, ping(10)).reason == Reason.BAD_MAC
    after.key = successor
    counters = after.connect().ask(OBC, messages.Sync(0, b""))
    assert (counters.batch, counters.instruction) == (4, 9)


def test_a_damaged_memory_is_refused_without_quoting_it(mission):
    with pytest.raises(InputError, match="not the state of an emulator") as refusal:
        restarted(mission, '{"version": 1, "rotated_key": "abcdef"')
    assert "abcdef" not in str(refusal.value)


@pytest.mark.parametrize(
    ("instruction", "reason"),
    [
        (messages.Function(1, 99, 0, b""), Reason.UNKNOWN_ID),
        (messages.Function(1, 1, 0, b"\0"), Reason.BAD_ARGUMENTS),
        (messages.Function(1, 3, LATER, b"\x09"), Reason.BAD_ARGUMENTS),
        (messages.Diagnostic(1, 99), Reason.UNKNOWN_ID),
    ],
)
def test_a_bad_instruction_is_refused(radio, ground, instruction, reason):
    assert ground.ask(OBC, instruction) == InstructionRefusal(1, reason)
    assert radio.executed == []


def test_an_unsigned_command_is_refused(radio, ground):
    assert ground.exchange(Datagram.unsigned(10, OBC, ping(1))).reason == Reason.BAD_MAC
    assert radio.executed == []


def test_safe_mode_changes_the_header_and_bars_some_commands(examples):
    mission = changed(examples, "      set_heater:\n", "      set_heater:\n        safe_mode: false\n")
    radio = SimulatedRadio(mission)
    ground = Ground(mission, radio).connect()
    assert ground.ask(EPS, messages.Function(1, 1, LATER, b"\1")).status == Status.SCHEDULED
    assert radio.inject("safe-mode on") == "ok"
    assert ground.ask(OBC, ping(2)).reason == Reason.NOT_IN_THIS_MODE
    ground.mode = Mode.SAFE
    assert ground.connect().ask(OBC, ping(2)).status == Status.DONE
    assert ground.ask(EPS, messages.Function(3, 1, 0, b"\1")).reason == Reason.NOT_IN_THIS_MODE
    assert ground.next_message(200) == InstructionRefusal(1, Reason.NOT_IN_THIS_MODE)
    heard = [decode_frame(mission, frame) for frame in radio.listen(20)]
    assert {one.mode for one in heard if one.packet == "beacon"} == {Mode.SAFE}
    assert [one.name for one in radio.executed] == ["obc.ping"]


def test_a_command_whose_emulation_fails_reports_a_failure(examples):
    mission = changed(examples, "{set: {mode: mode}}", "{set: {load_w: mode}}")
    faults = []
    ground = Ground(mission, SimulatedRadio(mission, on_fault=faults.append)).connect()
    assert ground.ask(OBC, messages.Function(1, 3, 0, b"\1")).status == FAILED
    assert ground.ask(OBC, ping(2)).status == Status.DONE
    assert "obc.set_mode" in faults[0]


def test_a_slowed_diagnostic_runs_once_and_announces_its_result(radio, ground):
    assert radio.inject("slow-diagnostics 3") == "ok"
    started = ground.ask(OBC, messages.Diagnostic(1, 1))
    assert ground.ask(OBC, messages.Diagnostic(1, 1)) == started
    assert ground.ask(OBC, messages.Diagnostic(2, 1)) == InstructionRefusal(2, Reason.BUSY)
    assert ground.ask(OBC, messages.ReqLastResult(1)).progress == Progress.RUNNING
    result = ground.next_message(100)
    assert (result.start, result.end - result.start) == (started.time, 60)
    assert result.results == (196608).to_bytes(4) + bytes(2)
    assert ground.ask(OBC, messages.ReqLastResult(1)) == result
    assert [one.name for one in radio.executed] == ["obc.memory_test"]


def test_a_reset_loses_a_running_diagnostic(radio, ground):
    ground.ask(EPS, messages.Diagnostic(1, 1))
    assert radio.inject("reset") == "ok"
    radio.listen(100)
    assert ground.connect().ask(EPS, messages.ReqLastResult(1)).progress == Progress.NONE


def test_every_error_is_logged_and_the_newest_keep_their_details(mission, radio, ground):
    times = []
    for _ in range(6):
        times.append(int(radio.now))
        assert radio.inject("error eps.undervoltage") == "ok"
        ground.next_message(2)
    log = ground.ask(EPS, messages.ReqErrorLog(0))
    assert fields.decode_entries(fields.ERROR_ENTRY, log.entries) == [(1, time) for time in times]
    verbose = ground.ask(EPS, messages.ReqErrorVerbose(1))
    details = fields.decode_details(mission.errors["eps.undervoltage"], verbose.entries)
    assert details == [(time, {"voltage": 6380}) for time in times[:1:-1]]


def test_a_batch_runs_in_order_and_only_once(mission, radio, ground):
    images = saves(radio)
    assert ground.exchange(stored(1, 1, ping(2))).reason == Reason.OUT_OF_ORDER
    assert ground.exchange(stored(1, 0, ping(1))).status == Status.DONE
    assert ground.exchange(stored(1, 1, ping(2))).status == Status.DONE
    assert ground.exchange(stored(2, 0, ping(3), expires=int(START_S))).reason == Reason.EXPIRED
    assert ground.exchange(stored(2, 0, ping(3), key=auth.MissionKey(bytes(32)))).reason == Reason.BAD_MAC
    assert [one.instruction for one in radio.executed] == [1, 2]
    after = restarted(mission, images[-1]).connect()
    assert after.exchange(stored(1, 0, ping(1))).reason == Reason.OUT_OF_ORDER
    assert after.exchange(stored(1, 2, ping(3))).status == Status.DONE


def test_a_silent_subsystem_holds_up_no_other(radio, ground):
    radio.inject("silence eps on")
    assert ground.ask(EPS, messages.ReqErrorLog(0), patience_s=10) is None
    assert ground.ask(OBC, ping(1)).status == Status.DONE
    radio.inject("silence eps off")
    assert ground.ask(EPS, messages.ReqErrorLog(0)).last


def test_a_download_over_a_lossy_channel_equals_the_record(mission, radio):
    radio.listen(1800)
    radio.inject("loss 0.15")
    ground, voltage = Ground(mission, radio).connect(), mission.variables["eps.battery_voltage"]
    parts = [ground.ask(EPS, messages.ReqData(voltage.id, 0))]
    while not parts[-1].last:
        parts.append(ground.next_message())
    samples = [[t, raw] for part in parts for _, raw, t in fields.decode_fields([voltage], part.fields, 0)]
    record = json.loads(radio.inject("record eps.battery_voltage").removeprefix("ok "))
    assert len(samples) >= 360
    assert samples == record[: len(samples)]
