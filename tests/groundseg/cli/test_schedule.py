import json
from itertools import pairwise

import pytest
from icalendar import Calendar

from groundseg.cli.main import run
from satcom.orbit import elements_over, sunlit
from satcom.times import parse_time

START = parse_time("2026-04-27")
SETS = [elements_over(40, 5 * n, START + 3000 + 150 * n, name=f"SAT {n}", norad_id=n) for n in (1, 2)]
OPTIONS = [
    "--site=38.7,-9.1",
    "--site=41.4,2.1",
    "--start=2026-04-27",
    "--end=2026-04-28",
    "--turnaround-s=90",
]


@pytest.fixture
def elements(tmp_path):
    (tmp_path / "sats.json").write_text(json.dumps([one.to_omm() for one in SETS]))
    return tmp_path / "sats.json"


@pytest.fixture
def contacts(elements, capsys):
    def solve(*options):
        assert run(["schedule", str(elements), *OPTIONS, "--format=json", *map(str, options)]) == 0
        rows = json.loads(capsys.readouterr().out)
        return [row | {"start": parse_time(row["start"]), "end": parse_time(row["end"])} for row in rows]

    return solve


def total(rows, norad_id=None):
    return sum(row["end"] - row["start"] for row in rows if norad_id in (None, row["norad_id"]))


def test_as_a_process_it_reports_its_gap_and_writes_a_calendar(groundseg, elements, tmp_path):
    options = [
        "--strategy",
        "longest",
        "--whole-passes",
        "--icalendar",
        tmp_path / "out.ics",
        "--format",
        "json",
    ]
    done = groundseg("schedule", elements, *OPTIONS, *options)
    assert "at most 0.00%" in done.stderr
    events = Calendar.from_ical((tmp_path / "out.ics").read_bytes()).walk("VEVENT")
    assert len(events) == len(json.loads(done.stdout)) > 5


def test_parts_of_passes_gain_time_and_keep_the_rules(contacts):
    rows = contacts()
    assert total(rows) > total(contacts("--whole-passes"))
    for key, values, gap_s in (("site", (0, 1), 90), ("norad_id", (1, 2), 0)):
        for value in values:
            own = [row for row in rows if row[key] == value]
            assert min(b["start"] - a["end"] for a, b in pairwise(own)) > gap_s - 1e-5


def test_priorities_maintenance_and_reasons(contacts):
    one_site = ["--maintenance", "1,2026-04-27,2026-04-28"]
    first, second = (contacts(*one_site, "--priority", f"SAT {n}=10") for n in (1, 2))
    assert total(first, 1) > total(second, 1)
    assert {row["site"] for row in first} == {0}
    assert {row["reason"] for row in contacts(*one_site, "--left-out") if row["site"] == 1} == {"maintenance"}


def test_each_strategy(contacts, examples):
    lit = contacts("--strategy=sunlit")
    assert 0 < total(lit) < total(contacts())
    for row in lit:
        assert sunlit(SETS[row["norad_id"] - 1], [row["start"] + 0.1, row["end"] - 0.1]).all()
    regular = contacts("--strategy=regular", "--interval-s=43200", "--satellite=1")
    assert [(row["start"] - START) // 43200 for row in regular] == [0, 1]
    volume = ["--strategy=volume", "--volume-bytes=1.2e6"]
    assert total(contacts(*volume, "--bit-rate=9600"), 2) == pytest.approx(1000, abs=0.01)
    assert total(
        contacts(*volume, "--link-budget", examples / "link-budget-cubesat.yaml"), 2
    ) == pytest.approx(1250, rel=0.02)
    assert contacts("--strategy=quality", "--whole-passes") != contacts("--whole-passes")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--strategy=best", "longest"),
        ("--strategy=regular", "--interval-s"),
        ("--strategy=volume --volume-bytes=5", "--bit-rate"),
        ("--turnaround-s=-1", "turnaround"),
        ("--priority=3", "SATELLITE=WEIGHT"),
        ("--maintenance=2,2026-04-27,2026-04-28", "0 to 1"),
    ],
)
def test_bad_input_exits_2_with_one_line(elements, capsys, options, cause):
    assert run(["schedule", str(elements), *OPTIONS, *options.split()]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line
