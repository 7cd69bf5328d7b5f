"""What each release stored still opens, and survives a backup, a restore and a move, on either database."""

import json
import signal
import subprocess
import tarfile
import zipfile
from contextlib import ExitStack, closing

import pytest
import yaml

from satcom.times import parse_time
from tests.paths import ROOT
from tests.system.installation import Installation
from tests.system.processes import GROUNDSEG, Api, core_environment, wait_for

RELEASES = sorted((ROOT / "tests/releases").glob("*.tar.xz"))
BASE = "satellites/demosat/"


@pytest.fixture
def installation(tmp_path, program):
    """Makes installations that have not been started, each on an empty database of its own."""
    with ExitStack() as stack:

        def make(name):
            (tmp_path / name).mkdir()
            env = stack.enter_context(core_environment(tmp_path / name, program))
            return stack.enter_context(closing(Installation(tmp_path / name, env)))

        yield make


def unpack(release, site):
    with tarfile.open(release) as archive:
        archive.extractall(site.folder, filter="data")
    return json.loads((site.folder / "expected.json").read_text())


def holds(found, expected):
    """A later release may add keys."""
    if isinstance(expected, dict):
        return all(key in found and holds(found[key], value) for key, value in expected.items())
    if isinstance(expected, list):
        return len(found) == len(expected) and all(map(holds, found, expected))
    return found == expected


def start_and_compare(site, expected, skipped=()):
    site.start_core()
    site.api = Api(site.url, expected["token"])
    for path, rows in expected["lists"].items():
        found = site.api.all(path)
        rows = [{key: value for key, value in row.items() if not key.endswith("url")} for row in rows]
        assert rows and (path in skipped or holds(found[-len(rows) :] if "audit" in path else found, rows)), (
            path
        )
    (recording,) = expected["lists"][f"{BASE}recordings/"]
    assert len(site.api.request("GET", f"recordings/{recording['id']}/").content) == recording["size"]


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
def test_a_releases_data_directory_and_spool_open_whole(installation, release):
    site = installation("old")
    expected = unpack(release, site)
    if url := site.env.get("DATABASE_URL"):
        assert "Copied" in site.run("move-database", url, env=site.env | {"DATABASE_URL": ""})
    start_and_compare(site, expected)

    config = yaml.safe_load(site.api.post("stations/roof/credential/")["config"])
    old = yaml.safe_load((site.folder / "roof.yaml").read_text())
    site.modems["roof"] = old["modems"]["tnc"]["kiss_tcp"]["port"] = site.spare_port()
    (site.folder / "roof.yaml").write_text(
        yaml.safe_dump(old | {key: config[key] for key in ("broker", "core")})
    )
    site.start_station("roof")

    def heard():
        frames = site.api.all(f"{BASE}frames/")
        return [parse_time(one["time"]) for frame in frames for one in frame["receptions"]]

    wait_for(
        lambda: (
            (times := heard()) and all(min(abs(a - b) for b in times) < 0.002 for a in expected["spooled"])
        ),
        "the spool",
    )
    # The mission key still decrypts, and the command that was waiting goes.
    site.emulate(ROOT / "examples/demosat.yaml")
    site.api.post(f"{BASE}queue/release/")
    assert site.api.outcome(expected["lists"][f"{BASE}commands/"][0])["result"] == {"value": 8}


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
def test_a_backup_is_restored_backed_up_while_running_and_restored_again(installation, release):
    first, second = installation("first"), installation("second")
    expected = unpack(release, first)
    first.env["GROUNDSEG_DATA_DIR"] = str(first.folder / "empty")
    backup = second.folder / "backup.zip"

    def refusal(site, *arguments):
        done = subprocess.run([*GROUNDSEG, *arguments], env=site.env, capture_output=True, text=True)
        assert done.returncode == 2, done.stderr
        return done.stderr

    (first.folder / "cut.zip").write_bytes((first.folder / "backup.zip").read_bytes()[:-500])
    assert "not a whole groundseg backup" in refusal(first, "restore", first.folder / "cut.zip")
    first.run("restore", first.folder / "backup.zip", "--keep-queue")
    start_and_compare(first, expected)
    first.run("backup", backup)
    assert backup.stat().st_mode & 0o077 == 0
    assert "another groundseg is running" in refusal(first, "restore", backup)
    first.processes["core"].stop(signal.SIGINT)
    assert "already holds an installation" in refusal(first, "restore", backup)

    assert "1 unfinished commands are marked unknown" in second.run("restore", backup)
    start_and_compare(second, expected, skipped=[f"{BASE}commands/"])
    assert [one["state"] for one in second.api.all(f"{BASE}commands/")] == ["unknown", "completed"]
    assert second.api.post(f"{BASE}commands/", name="obc.ping")["id"] == 3
    with zipfile.ZipFile(backup) as archive:
        keys = json.loads(archive.read("groundseg.json"))["encryption_keys"]
    assert keys == (first.folder / "data/encryption.key").read_text().split()
    assert keys == (second.folder / "data/encryption.key").read_text().split()


def test_there_is_a_release_to_open():
    assert RELEASES
