from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from satcom.errors import InputError
from satcom.protocols.incp import auth, messages
from satcom.protocols.incp.auth import BatchCounter, BatchPlace, MacError, MissionKey, SecureSession

KEY, OTHER_KEY = MissionKey(bytes(range(32))), MissionKey(bytes(32))
CALL, ANSWER = messages.Function(7, 1, 0, b"args"), messages.FunctionRet(7, 0, b"results")
PLACE = BatchPlace(5, 0, 1000)


def connect(nonces=b"gs", key=KEY):
    ground, satellite = SecureSession(), SecureSession()
    ground.begin(key, nonces[:1] * 32)
    satellite.begin(KEY, nonces[1:] * 32)
    ground.establish(nonces[1:] * 32)
    satellite.establish(nonces[:1] * 32)
    return ground, satellite


def forgeries(datagram):
    body = datagram.body
    for bit in range(8 * len(body)):
        yield replace(datagram, body=(int.from_bytes(body) ^ 1 << bit).to_bytes(len(body)))
    for length in range(len(body)):
        yield replace(datagram, body=body[:length])
    for name in ("source", "destination", "opcode"):
        yield replace(datagram, **{name: getattr(datagram, name) ^ 2})


@pytest.fixture(params=["up", "down"])
def way(request):
    """A sender, its receiver, and a message between them."""
    ground, satellite = connect()
    return (ground, satellite, CALL) if request.param == "up" else (satellite, ground, ANSWER)


def test_only_the_untouched_message_opens(way):
    sender, receiver, message = way
    datagram = sender.seal(10, 1, message)
    for forged in forgeries(datagram):
        with pytest.raises(MacError):
            receiver.open(forged)
    assert receiver.open(datagram) == message


def test_a_message_is_not_taken_by_its_own_sender(way):
    sender, _, message = way
    with pytest.raises(MacError):
        sender.open(sender.seal(10, 1, message))


@given(st.lists(st.integers(0, 3), max_size=12))
def test_messages_open_once_and_in_order(arrivals):
    ground, satellite = connect()
    sealed, expected = [ground.seal(10, 1, CALL) for _ in range(4)], 0
    for number in arrivals:
        if number == expected:
            assert satellite.open(sealed[number]) == CALL
            expected += 1
        else:
            with pytest.raises(MacError):
                satellite.open(sealed[number])


@pytest.mark.parametrize("other", [{"nonces": b"gx"}, {"key": OTHER_KEY}])
def test_a_message_of_another_session_or_key_is_refused(other):
    with pytest.raises(MacError):
        connect()[1].open(connect(**other)[0].seal(10, 1, CALL))


def test_a_replayed_hello_changes_nothing():
    ground, satellite = connect()
    satellite.open(ground.seal(10, 1, CALL))
    ground.establish(b"x" * 32)
    assert satellite.open(ground.seal(10, 1, CALL)) == CALL


@pytest.mark.parametrize("leave", [SecureSession.end, lambda session: session.begin(KEY, b"s" * 32)])
def test_nothing_is_signed_or_opened_outside_a_session(leave):
    ground, satellite = connect()
    leave(satellite)
    with pytest.raises(MacError, match="outside a session"):
        satellite.open(ground.seal(10, 1, CALL))
    with pytest.raises(MacError, match="no session"):
        satellite.seal(1, 10, ANSWER)


def test_a_session_is_worn_well_before_it_stops_signing():
    ground, worn = connect()[0], []
    for _ in range(auth.LAST_NUMBER):
        worn.append(ground.worn)
        ground.seal(10, 1, CALL)
    assert 60_000 < worn.index(True) < 65_000
    with pytest.raises(MacError):
        ground.seal(10, 1, CALL)


def test_only_the_untouched_stored_message_opens():
    datagram = auth.seal_stored(KEY, 10, 1, PLACE, CALL)
    for forged in [*forgeries(datagram), auth.seal_stored(OTHER_KEY, 10, 1, PLACE, CALL)]:
        with pytest.raises(MacError):
            auth.open_stored(KEY, forged)
    assert auth.open_stored(KEY, datagram) == (PLACE, CALL)


def test_a_chosen_nonce_does_not_turn_a_session_mac_into_a_batch_mac():
    # Both MACs are then taken over the same bytes.
    nonce = bytes([10, 1, 0, 0, 0, 5, 0, 0, 25, 255, 255, 255, 255, 16]).ljust(32, b"\0")
    satellite = SecureSession()
    satellite.begin(KEY, bytes(32))
    satellite.establish(nonce)
    signed = satellite.seal(1, 10, ANSWER)
    body = nonce[2:8] + nonce[9:] + bytes([1, 10, 0, 0, signed.opcode]) + signed.body
    with pytest.raises(MacError):
        auth.open_stored(KEY, replace(signed, source=10, destination=1, opcode=25, body=body))


@pytest.mark.parametrize(
    ("places", "accepted"),
    [
        ([(5, 0), (5, 1), (5, 1), (5, 0), (5, 2)], [True, True, False, False, True]),
        ([(5, 1), (5, 0), (5, 2)], [False, True, False]),
        ([(5, 0), (9, 0), (5, 1), (7, 0)], [True, True, False, False]),
        ([(0, 0), (0, 1)], [False, False]),
    ],
)
def test_a_batch_is_taken_once_and_in_order(places, accepted):
    counter = BatchCounter()
    assert [counter.accept(BatchPlace(*place, 0)) for place in places] == accepted


def test_finishing_ends_that_batch_and_no_later_one():
    counter = BatchCounter(5, 0)
    counter.finish(4)
    assert counter.accept(BatchPlace(5, 1, 0))
    counter.finish(5)
    assert not any(counter.accept(BatchPlace(5, number, 0)) for number in (0, 2))
    assert counter.accept(BatchPlace(6, 0, 0))


@given(st.binary(min_size=32, max_size=32), st.binary(min_size=16, max_size=16))
def test_only_the_old_key_unwraps_the_new(secret, salt):
    wrapped = KEY.wrap(MissionKey(secret), salt)
    assert KEY.unwrap(wrapped).secret == secret
    assert secret not in (wrapped[16:], OTHER_KEY.unwrap(wrapped).secret)


def test_a_wrapped_key_of_the_wrong_length_is_refused():
    with pytest.raises(messages.MessageError, match="48 bytes, not 47"):
        KEY.unwrap(bytes(47))


@pytest.mark.parametrize("form", ["{}", "0x{}", "0X{}", " {}\r\n", "\ufeff{}\r\n"])
def test_a_key_is_read_as_people_save_it(form):
    assert MissionKey.from_hex(form.format(KEY.secret.hex(" ").upper())) == KEY


@pytest.mark.parametrize("text", ["", "ab" * 31, "ab" * 33, "abzz" * 16])
def test_a_bad_key_is_refused_without_being_shown(text):
    with pytest.raises(InputError, match=r"^key\.txt: a mission key is 64 hexadecimal digits$"):
        MissionKey.from_hex(text, "key.txt")


def test_a_key_does_not_show_in_its_repr():
    assert repr(KEY) == "MissionKey()"
