"""The computer in the manual, built on the generated C, talks to the Core's session and batch code."""

import hmac
import random
import re
from dataclasses import replace

import pytest

from satcom.definition import load_definition
from satcom.definition.cgen import generate
from satcom.protocols.incp import auth, fields, messages
from satcom.protocols.incp.auth import BatchPlace, MissionKey
from satcom.protocols.incp.framing import Datagram, Framing
from satcom.protocols.incp.messages import FunctionRet, Mode, Reason, Status
from tests.satcom.definition.cgen.harness import HERE, Program, build

KEY, OTHER_KEY = MissionKey(bytes(range(32))), MissionKey(bytes(range(1, 33)))
GROUND, OBC, EPS = 10, 1, 2


def ping(number):
    return messages.Function(number, 1, 0, (-number).to_bytes(4, signed=True))


def pong(number):
    return FunctionRet(number, Status.DONE, (-number).to_bytes(4, signed=True))


def stored(batch, number, instruction, key=KEY):
    return auth.seal_stored(key, GROUND, OBC, BatchPlace(batch, number, 1000), ping(instruction))


class Ground:
    def __init__(self, board):
        self.board, self.mode, self.session, self.ran = board, Mode.NORMAL, auth.SecureSession(), []
        self._random = random.Random(1)

    def transmit(self, payload):
        self.board.ask("receive", payload)
        events, self.board.events = self.board.events, []
        self.ran += [-value for kind, value in events if kind == "ran"]
        return [Framing().unwrap(value)[0] for kind, value in events if kind == "sent"]

    def send(self, datagram):
        (answer,) = self.transmit(Framing().wrap(datagram, self.mode))
        return answer

    def refusal(self, datagram):
        answer = self.send(datagram)
        assert answer.opcode == messages.Refusal.opcode
        return messages.decode(answer.opcode, answer.body).reason

    def hello(self, key=KEY):
        nonce = self._random.randbytes(32)
        self.session.begin(key, nonce)
        self.session.establish(self.send(Datagram.unsigned(GROUND, OBC, messages.SSHello(nonce))).body)

    def seal(self, message):
        return self.session.seal(GROUND, OBC, message)

    def call(self, message):
        return self.session.open(self.send(self.seal(message)))


@pytest.fixture(scope="module")
def computer(program, examples, tmp_path_factory):
    manual = (examples.parent / "docs" / "flight-software.md").read_text(encoding="utf-8")
    _, packing, main = re.findall(r"```c\n(.*?)```", manual, re.DOTALL)
    files = generate(load_definition(examples / "demosat.yaml")).files | {
        "manual.c": main + packing,
        "board.c": (HERE / "board.c").read_text(),
        "pipe.h": re.sub(r"\bt_", "demosat_", (HERE / "pipe.h").read_text()),
    }
    return build(program("gcc"), tmp_path_factory.mktemp("flight"), files)


@pytest.fixture
def ground(computer):
    with Program(computer) as board:
        board.ask("key", KEY.secret)
        board.ask("boot")
        ground = Ground(board)
        ground.hello()
        yield ground


@pytest.mark.parametrize("mode", Mode)
def test_commands_run_and_their_answers_are_authentic(ground, mode):
    ground.board.ask("mode", int(mode))
    ground.mode = mode
    assert [ground.call(ping(number)) for number in range(300)] == [pong(number) for number in range(300)]
    assert ground.ran == list(range(300))


def test_the_other_mode_is_refused(ground):
    ground.mode = Mode.SAFE
    assert ground.refusal(ground.seal(ping(1))) == Reason.NOT_IN_THIS_MODE
    assert ground.ran == []


def test_a_replay_is_refused_in_its_own_session_and_the_next(ground):
    datagram = ground.seal(ping(1))
    ground.send(datagram)
    assert ground.refusal(datagram) == Reason.BAD_MAC
    ground.hello()
    assert ground.refusal(datagram) == Reason.BAD_MAC


def test_a_reordered_message_is_refused_and_ends_the_session(ground):
    first, second = ground.seal(ping(1)), ground.seal(ping(2))
    assert [ground.refusal(second), ground.refusal(first)] == [Reason.BAD_MAC] * 2
    assert ground.ran == []


def forgeries(size):
    """Ways to spoil a datagram: each byte altered, each truncation, and each header field changed."""
    for at in range(size):
        yield lambda d, at=at: replace(d, body=(int.from_bytes(d.body) ^ 1 << at * 8 + at % 8).to_bytes(size))
        yield lambda d, at=at: replace(d, body=d.body[:at])
    yield lambda d: replace(d, body=d.body + b"\0")
    yield lambda d: replace(d, destination=EPS)
    yield lambda d: replace(d, source=GROUND + 1)
    yield lambda d: replace(d, opcode=messages.Diagnostic.opcode)


def test_an_altered_truncated_unsigned_or_redirected_message_is_refused(ground):
    for forge in forgeries(len(ping(1).encode()) + auth.MAC_BYTES):
        ground.hello()
        assert ground.refusal(forge(ground.seal(ping(1)))) == Reason.BAD_MAC
    assert ground.ran == []


def test_a_forged_stored_message_is_refused_and_spends_no_counter(ground):
    genuine = stored(5, 0, 1)
    for forge in forgeries(len(genuine.body)):
        assert ground.refusal(forge(genuine)) == Reason.BAD_MAC
    assert ground.refusal(stored(5, 0, 1, OTHER_KEY)) == Reason.BAD_MAC
    assert ground.ran == []
    assert auth.open_stored(KEY, ground.send(genuine)) == (BatchPlace(5, 0, 1000), pong(1))


def test_a_reset_ends_the_session(ground):
    ground.board.ask("boot")
    assert ground.refusal(ground.seal(ping(1))) == Reason.BAD_MAC


def test_the_last_sequence_number_is_never_used(ground):
    nonce = ground.send(Datagram.unsigned(GROUND, OBC, messages.SSHello(bytes(32)))).body

    def numbered(sn):
        body = ping(sn).encode()
        mac = hmac.digest(KEY.session, nonce + bytes([GROUND, OBC, *sn.to_bytes(2), 16]) + body, "sha256")
        return Datagram(GROUND, OBC, 16, body + mac[:8])

    ground.board.ask("counters", 65534)
    assert ground.send(numbered(65534)).opcode == FunctionRet.opcode
    assert ground.refusal(numbered(65535)) == Reason.BAD_MAC
    assert ground.ran == [65534]


def test_the_record_reaches_back_64_instructions_across_a_reset(ground):
    for number in range(1, 71):
        ground.call(ping(number))
    ground.board.ask("boot")
    ground.hello()
    assert [ground.call(ping(number)) for number in range(7, 71)] == [pong(n) for n in range(7, 71)]
    assert ground.ran == list(range(1, 71))
    ground.call(ping(6))
    assert ground.ran[70:] == [6]
    assert ground.call(messages.Sync(0, b"")).instruction == 70


def test_a_command_cut_off_by_a_power_failure_is_not_run_again(ground):
    ground.board.ask("power_fails")
    assert ground.transmit(Framing().wrap(ground.seal(ping(1)), Mode.NORMAL)) == []
    ground.board.ask("boot")
    ground.hello()
    assert ground.call(ping(1)) == FunctionRet(1, Status.INTERRUPTED, b"")
    assert ground.ran == [1]


def test_a_refusal_is_recorded_like_any_outcome(ground):
    refusal = messages.InstructionRefusal(1, Reason.BAD_ARGUMENTS)
    assert ground.call(messages.Function(1, 1, 0, b"\0")) == refusal
    assert ground.call(ping(1)) == refusal


def test_an_instruction_from_a_batch_is_not_run_again_in_a_session(ground):
    ground.send(stored(5, 0, 1))
    assert ground.call(ping(1)) == pong(1)
    assert ground.ran == [1]


def test_the_batch_counter_follows_pythons_across_resets(ground):
    counter, rng, accepted = auth.BatchCounter(), random.Random(2), []
    for instruction in range(400):
        batch = max(0, counter.batch + rng.choice([-1, 0, 0, 0, 1]))
        if rng.random() < 0.1:
            ground.board.ask("boot")
            ground.hello()
            counter.finish(batch)
            assert ground.call(messages.Sync(batch, b"")).batch == counter.batch
        elif counter.accept(place := BatchPlace(batch, rng.randrange(3), 1000)):
            accepted.append(instruction)
            answer = ground.send(stored(batch, place.number, instruction))
            assert auth.open_stored(KEY, answer) == (place, pong(instruction))
        else:
            assert ground.refusal(stored(batch, place.number, instruction)) == Reason.OUT_OF_ORDER
    assert ground.ran == accepted
    assert len(accepted) > 30


def test_a_batch_is_void_from_the_second_that_it_expires(ground):
    ground.board.ask("clock", 999)
    ground.send(stored(5, 0, 1))
    ground.board.ask("clock", 1000)
    assert ground.refusal(stored(5, 1, 2)) == Reason.EXPIRED
    assert ground.ran == [1]


def test_a_wrapped_key_replaces_the_old_one(ground):
    wrapped = KEY.wrap(OTHER_KEY, bytes(range(16)))
    assert ground.refusal(ground.seal(messages.Sync(0, wrapped[:-1]))) == Reason.BAD_ARGUMENTS
    assert isinstance(ground.call(messages.Sync(0, wrapped)), messages.Counters)
    ground.hello(KEY)
    assert ground.refusal(ground.seal(ping(1))) == Reason.BAD_MAC
    ground.board.ask("boot")
    ground.hello(OTHER_KEY)
    assert ground.call(ping(1)) == pong(1)


def test_nothing_runs_when_the_hmac_fails(ground):
    ground.board.hmac_works = False
    assert [ground.refusal(ground.seal(ping(1))), ground.refusal(stored(5, 0, 2))] == [Reason.BAD_MAC] * 2
    ground.board.ask("boot")
    ground.board.hmac_works = True
    assert ground.refusal(stored(5, 0, 2)) == Reason.BAD_MAC
    assert ground.ran == []


def test_noise_runs_nothing(ground):
    rng = random.Random(3)
    answers = [answer for _ in range(500) for answer in ground.transmit(rng.randbytes(rng.randrange(30)))]
    assert {answer.opcode for answer in answers} == {messages.Refusal.opcode}
    assert ground.ran == []


def test_a_refused_request_names_its_id(ground):
    answer = ground.send(Datagram.unsigned(GROUND, EPS, messages.ReqData(300, 0)))
    assert messages.decode(answer.opcode, answer.body) == messages.Refusal(8, Reason.UNKNOWN_ID, 300)


def test_the_manuals_data_field_is_read_by_python(ground, demosat):
    ground.board.ask("pack", 13)
    found = fields.decode_fields([demosat.variables["eps.battery_voltage"]], ground.board.events[0][1], 0)
    assert [sample[1:] for sample in found] == [(7412, 1_800_000_000), (7410, 1_800_000_005)]
