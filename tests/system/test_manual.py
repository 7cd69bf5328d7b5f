"""Runs the manual's commands. An `sh` block is run; a `console` block is run, and must print what it shows."""

import os
import re
import shlex
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest
import soundfile

from commands.procedures.script import check_script
from groundseg.launcher.ports import free_ports
from satcom.definition import load_definition
from satcom.modem.modulators import modulate
from satcom.orbit import elements_over
from satcom.protocols import ax25
from satcom.times import parse_time
from tests.paths import ROOT
from tests.system.processes import Api, Process, own_environment, wait_for

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
# What each of the commands that keep running says once it is ready.
SERVERS = {"groundseg serve": "is serving", "groundseg emulate": "control_port", "groundseg station": ""}


def blocks(name):
    return re.findall(
        r'^```(\w+)(?: title="(.+)")?\n((?s:.*?))^```', (ROOT / "docs" / name).read_text(), re.M
    )


class Reader:
    def __init__(self, folder, stack):
        self.folder, self._stack = folder, stack
        self.ports = dict(zip(("8000", "8001", "8002", "8003", "8100"), map(str, free_ports(5)), strict=True))
        path = f"{Path(sys.executable).parent}:{os.environ['PATH']}"
        self._env = own_environment() | {"PATH": path, "no_proxy": "*"}
        (folder / "examples").symlink_to(ROOT / "examples")

    def shell(self, text):
        text = re.sub(r"\b8\d{3}\b", lambda found: self.ports[found[0]], text)
        if (ready := SERVERS.get(" ".join(text.split()[:2]))) is not None:
            words = shlex.split(text.replace("\\\n", ""))
            server = Process(
                self.folder / f"{words[1]}.log", *words, program=(), env=self._env, cwd=self.folder
            )
            self._stack.callback(server.stop)
            return server.wait_for_output(ready)
        done = subprocess.run(
            ["bash", "-ec", text], env=self._env, cwd=self.folder, capture_output=True, text=True
        )
        assert done.returncode == 0, text + done.stderr
        if (station := self.folder / "roof.yaml").exists():
            station.write_text(station.read_text().replace("port: 8001", f"port: {self.ports['8001']}"))
        return done.stdout

    def follow(self, name):
        for kind, title, text in blocks(name):
            if title:
                (self.folder / title).write_text(text)
            elif kind == "sh":
                self.shell(text)
            elif kind == "python":
                self.shell(f"python -c {shlex.quote(text)}")
            elif kind == "console":
                for command, shown in re.findall(r"^\$ (.*)\n((?:[^$].*\n)*)", text, re.M):
                    printed = self.shell(command)
                    assert not shown or printed.split() == shown.split()


@pytest.fixture
def reader(tmp_path):
    with ExitStack() as stack:
        yield Reader(tmp_path, stack)


def test_the_tutorial_ends_with_a_decoded_beacon_and_the_pages_on_running_follow_from_it(reader, program):
    program("curl")
    reader.follow("tutorial.md")
    api = Api(f"http://127.0.0.1:{reader.ports['8000']}")
    latest = wait_for(lambda: api.all("satellites/mysat/latest/"), "a beacon")
    assert [round(one["value"]) for one in latest] == [8, 21]
    reader.shell("groundseg admin add-satellite examples/demosat.yaml")
    for name in ("operations.md", "deployment.md"):
        reader.follow(name)
    assert (reader.folder / "restored/encryption.key").exists()


def test_the_reference_pages(reader):
    tle = elements_over(38.7, -9.3, parse_time("2026-12-21T12:00")).to_tle()
    (reader.folder / "elements.tle").write_text("\n".join(tle))
    frame = ax25.ui_frame(ax25.Address("CQ"), ax25.Address("MYSAT"), b"hello")
    soundfile.write(reader.folder / "pass.wav", modulate([frame], "fsk", 48_000, 9600, "ax25-g3ruh"), 48_000)
    reader.shell("groundseg serve --port 8000")
    for name in ("definition.md", "passes.md", "modems.md", "archive.md", "stations.md"):
        reader.follow(name)
    assert frame in (reader.folder / "frames.kiss").read_bytes()


def test_the_flight_teams_pages(reader, program):
    program("nc"), program("cc")
    reader.follow("emulator.md")
    reader.shell("\n".join(re.findall(r"^\$ (.*)", (ROOT / "docs/flight-software.md").read_text(), re.M)))
    assert list(reader.folder.glob("*.o"))


def test_the_procedure_shown_is_valid(examples):
    (text,) = (text for kind, _, text in blocks("operations.md") if kind == "yaml")
    assert len(check_script(text, load_definition(examples / "demosat.yaml")).steps) == 4


@pytest.mark.parametrize("page", PAGES, ids=lambda path: path.name)
def test_links_and_paths_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / file if file else page
        assert target.exists(), file
        headings = re.findall(r"^#+ (.*)", target.read_text(), re.M) if anchor else []
        assert not anchor or anchor in [
            re.sub(r"[^\w -]", "", one).lower().replace(" ", "-") for one in headings
        ]
    for path in re.findall(
        r"`(?:python )?((?:satcom|workers|tests|benchmarks|telemetry|missions)/[\w/.]+)", page.read_text()
    ):
        assert (ROOT / path).exists(), path
