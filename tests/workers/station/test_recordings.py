import os

import pytest
import yaml
from PIL import Image

from stations.credentials import issue_credential
from workers.station.config import load_config
from workers.station.devices.device import Context
from workers.station.recordings import uploader
from workers.station.recordings.store import Store
from workers.station.specs import StorageSpec


def write(store, name, megabytes, kind="audio", start_s=1_780_000_000):
    with store.new("demosat", kind, name, start_s) as writer:
        return all(writer.write(os.urandom(100_000)) for _ in range(10 * megabytes))


def test_the_quota_takes_what_was_sent_first_and_never_the_spool(tmp_path):
    (tmp_path / "spool.sqlite3").write_bytes(b"unsent reports")
    store = Store(tmp_path / "recordings", StorageSpec(quota_mb=10, keep_free_mb=0))
    for number, name in enumerate(("unsent", "sent", "newer")):
        write(store, name, 3, start_s=number)
    store.finished()[1].save(sent=True)
    assert write(store, "next", 3) and [one.path.name for one in store.finished()] == [
        "unsent",
        "newer",
        "next",
    ]
    assert not write(store, "too long", 11) and "cut short" in store.fault
    assert sum(one.path.stat().st_size for one in store.finished()) <= 10e6
    assert (tmp_path / "spool.sqlite3").read_bytes() == b"unsent reports"


def test_room_is_left_on_the_disk_for_the_spool(tmp_path):
    assert not write(Store(tmp_path, StorageSpec(keep_free_mb=10**9)), "any", 1)


@pytest.fixture
def sender(transactional_db, live_server, satellite, station, tmp_path):
    file = {
        "broker": issue_credential(station),
        "core": live_server.url,
        "modems": {"tnc": {"kiss_tcp": {"port": 9}}},
    }
    (tmp_path / "s.yaml").write_text(yaml.safe_dump(file))
    store = Store(tmp_path / "recordings", StorageSpec(keep_free_mb=0))
    return store, uploader.Uploader(
        store, Context(load_config(tmp_path / "s.yaml"), lambda _: None, lambda: None)
    )


def test_an_upload_goes_on_where_it_was_cut(sender, satellite, station, admin, monkeypatch):
    store, device = sender
    write(store, "pass.wav", 4)
    store.keep_picture("demosat", "waterfall", "pass.png", 1_780_000_000, Image.new("L", (4, 4)))
    call, offsets = device._call, []

    def unreliable(method, path, **request):
        offsets.extend([request["params"]["offset"]] * (len(request["data"]) > 1000))
        answer = call(method, path, **request)
        if len(offsets) == 2 and request["data"]:
            raise OSError("the line dropped before the answer came")
        return answer

    monkeypatch.setattr(device, "_call", unreliable)
    monkeypatch.setattr(device.stopping, "wait", lambda _: None)
    for complete in ([True, False], [True, True]):
        device.work()
        assert [one.complete for one in satellite.recordings.order_by("pk")] == complete
    assert offsets == [n * uploader.CHUNK_BYTES for n in range(4)]
    audio = satellite.recordings.get(kind="audio")
    assert (
        admin.get(f"/api/v1/recordings/{audio.pk}/").getvalue()
        == (store.finished()[0].path.parent / "pass.wav").read_bytes()
    )
    monkeypatch.undo()
    admin.delete("/api/v1/stations/lisbon/credential/")
    with pytest.raises(OSError, match="401"):
        device.check()
