import pytest

from satcom.protocols.incp.messages import Data, ErrorLog, ReqData, ReqErrorLog
from satcom.protocols.incp.retrieval import ERRORS, Cursor, Retrieval, automatic_keys

KEY = (1, 0)


def part(number, since, until, last=False, identifier=0):
    return Data(identifier, number, last, since, until, 0, b"")


def start(cursor=None, keys=(KEY,)):
    return Retrieval(keys, {KEY: cursor or Cursor(100)}, poll_s=5, patience_s=20)


def asks_from(retrieval, now=1e9):
    ((_, request),) = retrieval.due(now)
    return request.since


def test_each_stream_is_asked_from_its_own_cursor():
    retrieval = start(keys=automatic_keys(1, variables=True, errors=True))
    assert list(retrieval.due(0)) == [(1, ReqData(0, 100)), (1, ReqErrorLog(0))]
    assert retrieval.take(1, ErrorLog(0, 1, 0, 50, b""), 1).key == (1, ERRORS)
    assert list(retrieval.due(30)) == [(1, ReqData(0, 100)), (1, ReqErrorLog(50))]


def test_a_silent_subsystem_holds_up_no_other():
    retrieval, asked = start(keys=[KEY, (2, 0)]), []
    for now in range(21):
        for address, request in list(retrieval.due(now)):
            asked.append((now, address))
            if address == 2:
                retrieval.take(2, part(0, request.since, now, last=True), now)
    assert asked == [(0, 1), (0, 2), (5, 2), (10, 2), (15, 2), (20, 1), (20, 2)]


def test_what_has_caught_up_is_asked_less_often_while_a_backlog_comes_down():
    retrieval = start(keys=[KEY, (2, 0)])
    for number in range(10):
        retrieval.take(1, part(number, 100, 101 + number), 0)
    retrieval.take(2, part(0, 0, 1, last=True), 1)
    assert [now for now in range(16) if list(retrieval.due(now))] == [15]


def test_a_transfer_that_is_arriving_is_not_asked_for_again():
    retrieval = start()
    list(retrieval.due(0))
    assert not retrieval.take(1, part(0, 100, 110), 15).caught_up
    assert list(retrieval.due(34)) == []
    assert asks_from(retrieval, 35) == 110


@pytest.mark.parametrize(
    ("parts", "cursor"),
    [
        ([part(0, 100, 110), part(1, 100, 120), part(2, 100, 130, True)], 130),
        ([part(0, 100, 110), part(2, 100, 130), part(3, 100, 140, True)], 110),
        ([part(0, 100, 110), part(2, 100, 130), part(1, 100, 120)], 110),
        ([part(1, 100, 120, True)], 100),
        ([part(0, 101, 130, True)], 100),
        ([part(0, 100, 110), part(1, 105, 130)], 110),
        ([part(0, 50, 60)], 100),
        ([part(0, 50, 60), part(1, 50, 120)], 120),
        ([part(0, 100, 130, True, identifier=4)], 100),
        ([part(0, 100, 110, True), part(1, 100, 120)], 110),
    ],
)
def test_the_cursor_follows_only_an_unbroken_transfer(parts, cursor):
    retrieval = start()
    for message in parts:
        retrieval.take(1, message, 0)
    assert asks_from(retrieval) == cursor


def test_a_new_link_breaks_the_transfer_and_asks_at_once():
    retrieval = start()
    retrieval.take(1, part(0, 100, 110), 0)
    retrieval.restart()
    assert retrieval.take(1, part(1, 100, 120), 0) is None
    assert asks_from(retrieval, 0) == 110


def test_a_request_is_not_met_by_the_transfer_in_progress():
    retrieval = start()
    retrieval.take(1, part(0, 100, 110), 0)
    retrieval.request(KEY, 20)
    assert retrieval.take(1, part(1, 100, 120, True), 0) is None
    assert asks_from(retrieval, 0) == 20


def test_a_request_for_later_data_skips_nothing():
    retrieval = start()
    retrieval.request(KEY, 500)
    assert asks_from(retrieval) == 100


def test_a_request_for_one_variable_is_made_until_it_is_met():
    retrieval = start(keys=[])
    retrieval.request((1, 4), 20)
    assert list(retrieval.due(0)) == list(retrieval.due(20)) == [(1, ReqData(4, 20))]
    assert retrieval.take(1, part(0, 20, 90, True, identifier=4), 21).caught_up
    assert list(retrieval.due(1e9)) == []


def test_a_refusal_drops_a_request_and_slows_a_stream():
    retrieval = start()
    retrieval.request((1, 4), 20)
    retrieval.refuse((1, 4), 0)
    retrieval.refuse(KEY, 0)
    assert list(retrieval.due(199)) == []
    assert asks_from(retrieval, 200) == 100


@pytest.mark.parametrize(
    ("cursor", "until", "wanted"),
    [
        (Cursor(9000, 9000, 0), 14_000, 14_000),
        (Cursor(9000, 9000, 0), 13_900, 13_900),
        (Cursor(9000, 9000, 0), 99_000, 99_000),
        (Cursor(9000, 9000, 0), 11_000, 5880),
        (Cursor(9000, 9000, 0), 3000, 0),
        (Cursor(9000), 8000, 0),
    ],
)
def test_a_clock_that_lost_time_rewinds_the_cursor(cursor, until, wanted):
    advance = start(cursor).take(1, part(0, 9000, until, True), 5000)
    assert (advance.cursor.since, advance.clock_went_back) == (wanted, wanted != until)


def test_a_clock_set_back_during_a_transfer_rewinds_the_cursor():
    retrieval = start()
    retrieval.take(1, part(0, 100, 5000), 0)
    assert retrieval.take(1, part(1, 100, 3000, True), 1).clock_went_back
    assert asks_from(retrieval, 1) <= 3000
