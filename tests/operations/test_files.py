import hashlib
import io
import random

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from PIL import Image

from tests.operations.conftest import SATELLITE
from tests.simulation.world import demosat

STATIONS = {"lisbon": "main", "granada": "trusted"}


def upload(desk, data, name="obc.upload_config", status=None):
    body = {"name": name, "file": SimpleUploadedFile("config.bin", data)}
    return desk.call("post", f"{SATELLITE}commands/", body, status, format="multipart")


def fetch(desk, command, **query):
    return desk.client.get(f"/api/v1/commands/{command['id']}/file/", query)


def stations_of(command):
    return {stage["station"] for stage in command["stages"]} - {""}


def test_64_kb_go_up_over_two_passes_and_two_stations_with_loss(fly):
    desk, data = fly(STATIONS, loss=0.1, seed=1), random.Random(1).randbytes(65_536)
    desk.world.add_pass("lisbon", 0, 70)
    desk.world.add_pass("granada", 200, 600)
    command = upload(desk, data)
    desk.world.run(150)
    halfway = desk.read(command)
    assert 0 < halfway["file"]["moved_bytes"] < len(data) and desk.ran() == []
    desk.world.kill_core()
    desk.world.start_core()

    done = desk.outcome(command, 600)
    assert (done["state"], done["result"], stations_of(done)) == (
        "completed",
        {"size": 65_536},
        set(STATIONS),
    )
    assert desk.world.satellite.computer.executive.files.whole[done["instruction"]][1] == data
    assert done["file"]["digest"] == hashlib.sha256(data).hexdigest()
    assert desk.ran() == ["obc.upload_config"] and desk.world.overlaps() == []


def test_a_picture_comes_down_over_two_passes_and_two_stations_with_loss(fly):
    desk = fly(STATIONS, definition=demosat(1200), loss=0.1, seed=2)
    world = desk.world
    world.add_pass("lisbon", 0, 900)
    command = desk.queue("payload.take_picture")
    assert world.run(400, lambda: desk.read(command)["file"]["moved_bytes"] > 2000)
    world.stations["lisbon"].spans = [(0, world.now)]
    world.row.passes.update(los=world.time)
    world.add_pass("granada", 200, 900)
    world.run(100)
    halfway = desk.read(command)
    assert (halfway["state"], halfway["file"]["complete"]) == ("answered", False)
    assert fetch(desk, command).status_code == 404

    done = desk.outcome(command, 900)
    assert (done["state"], stations_of(done), desk.ran()) == (
        "completed",
        set(STATIONS),
        ["payload.take_picture"],
    )
    shown = fetch(desk, command, view="true")
    assert (shown["Content-Type"], shown["Content-Disposition"]) == (
        "image/jpeg",
        'inline; filename="earth.jpg"',
    )
    assert shown.content == world.satellite.computer.executive.files.whole[done["instruction"]][1]
    assert Image.open(io.BytesIO(shown.content)).size == (320, 240)


def test_a_downloaded_log_becomes_telemetry(connected):
    done = connected.outcome(connected.queue("obc.download_log"))
    link = done["file"]["telemetry"]
    assert "obc.free_memory" in link["variables"]
    samples = connected.listed("samples/", variable="obc.free_memory", start=link["start"], end=link["end"])
    assert len(samples) == link["records"] == 120


def test_a_name_from_the_satellite_is_only_ever_a_label(fly, settings):
    desk = fly(definition=demosat().replace("'earth.jpg'", "'../../x/<b>.html'"))
    desk.world.add_pass("lisbon")
    before = set(settings.DATA_DIR.rglob("*"))
    done = desk.outcome(desk.queue("payload.take_picture"))
    saved = fetch(desk, done, view="true")
    assert saved["Content-Disposition"] == 'attachment; filename="<b>.html"'
    assert saved["Content-Type"] == "application/octet-stream"
    assert set(settings.DATA_DIR.rglob("*")) == before


def test_a_file_that_is_damaged_on_board_is_fetched_again(fly):
    desk = fly(definition=demosat(1200))
    desk.world.add_pass("lisbon", 0, 2000)
    command = desk.queue("obc.download_log")
    assert desk.world.run(200, lambda: desk.read(command)["file"]["moved_bytes"])
    chunk = desk.world.row.commands.get().transfer.chunks.first()
    chunk.data = bytes(len(chunk.data))
    chunk.save()
    done = desk.outcome(command, 600)
    assert desk.world.row.commands.get().transfer.restarts == 1
    assert hashlib.sha256(fetch(desk, done).content).hexdigest() == done["file"]["digest"]


@pytest.mark.parametrize(
    ("name", "size", "cause"),
    [
        ("obc.ping", 1, "takes no file"),
        ("obc.upload_config", 0, "empty"),
        ("obc.upload_config", 2**24 + 1, "bytes"),
    ],
)
def test_a_file_that_cannot_go_is_refused(desk, name, size, cause):
    assert cause in upload(desk, bytes(size), name, 400)["errors"]["file"][0]
    assert "needs a file" in desk.queue("obc.upload_config", status=400)["detail"]
    assert desk.listed("commands/") == []
