import pytest

from satcom.errors import InputError
from satcom.protocols.station_messages import Confirm, FaultReport
from workers.station.outbox import Outbox
from workers.station.spool import Spool


def report(number):
    return FaultReport(time_s=number, device="tnc", fault="x" * 900)


def test_reports_outlive_the_process_and_numbers_are_never_reused(tmp_path):
    spool = Spool(tmp_path / "spool")
    spool.write(["a", "b"], {"plan": "p"})
    spool.drop_through(1)
    spool.close()
    again = Spool(tmp_path / "spool")
    assert (again.id, again.after(0, 9), again.recall("plan")) == (spool.id, [(2, "b")], "p")
    again.drop_through(99)
    again.close()
    emptied = Spool(tmp_path / "spool")
    emptied.write(["c"], {})
    assert emptied.after(0, 9) == [(3, "c")]


def test_two_stations_cannot_share_a_spool(tmp_path):
    first = Spool(tmp_path / "spool")
    with pytest.raises(InputError, match="another station"):
        Spool(tmp_path / "spool")
    first.close()


def test_reports_wait_in_memory_while_the_disk_is_full(tmp_path):
    outbox = Outbox(Spool(tmp_path / "spool"))
    outbox.spool._db.execute("PRAGMA max_page_count = 6")
    for number in range(50):
        outbox.add(report(number))
    assert not outbox.flush() and "full" in outbox.fault
    outbox.spool._db.execute("PRAGMA max_page_count = 1000")
    assert outbox.flush() and outbox.fault is None
    assert [entry["number"] for entry in outbox.entries()] == [str(number) for number in range(1, 51)]


def test_only_the_current_round_is_sent_again():
    outbox = Outbox(Spool(":memory:"))
    for number in range(3):
        outbox.add(report(number))
    outbox.flush()
    outbox.entries()
    again = Confirm(spool=outbox.spool.id, through=1, resend=0)
    outbox.confirm(again.model_copy(update={"spool": "another", "through": 3}))
    outbox.confirm(again)
    assert [entry["number"] for entry in outbox.entries()] == ["2", "3"]
    outbox.confirm(again)
    assert outbox.entries() == []
