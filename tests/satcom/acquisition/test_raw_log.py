import io
import json
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image

from satcom.acquisition.raw_log import Header, RawLog, write_rows
from satcom.errors import InputError
from satcom.orbit import Site
from satcom.times import parse_time

HEADER = Header("paris", Site(48.85, -0.5, 35), "41783", parse_time("2026-02-03T04:05:06"), 10_000, 3)
VOLTS = np.array([[0.9, 0.9, 1.2, 1.8, 0.0, 0.0, 0.93, 1.0]] * 3)
TEXT = HEADER.text() + write_rows(HEADER, 0, VOLTS)


def read(data):
    log = RawLog(io.BytesIO(data))
    ((times_s, volts),) = log.blocks()
    return log, times_s, volts


def test_a_log_is_named_and_headed_as_pratham_stations_do():
    assert HEADER.file_name == "RAW_PRAT_PARI_2026_034_04_05_06.txt"
    assert TEXT.splitlines()[1:4] == [
        "Location 48:51:00 -0:30:00 35",
        "Satellite_Tracking_ID 41783",
        "Start_time_UT 2026:034:04:05:06",
    ]
    assert (
        TEXT.splitlines()[8]
        == "Time 145_VMAG1 145_VPHS1 145_VMAG2 145_VPHS2 437_VMAG1 437_VPHS1 437_VMAG2 437_VPHS2"
    )
    assert len(replace(HEADER, points=10**9).text()) == len(HEADER.text())


@pytest.mark.parametrize(
    "save",
    [
        str.encode,
        lambda text: text.replace("\n", "\r\n\r\n").replace(" ", "\t").encode("utf-16"),
        lambda text: text.replace(".", ",").encode(),
        lambda text: text.replace(" ", ",").encode("utf-8-sig"),
        lambda text: text.replace("_ID ", "_ID: ").replace("rate 10000", "rate = 10 kHz").encode(),
        lambda text: (
            HEADER.text()
            + "".join(f"2026:034:04:05:06 {row.partition(' ')[2]}\n" for row in text.splitlines()[9:])
        ).encode(),
    ],
)
def test_it_reads_the_same_however_it_was_saved(save):
    log, times_s, volts = read(save(TEXT))
    assert (log.header, log.problems) == (HEADER, []) and np.array_equal(volts, VOLTS)
    assert times_s - HEADER.start_s == pytest.approx([0, 1e-4, 2e-4], abs=1e-6)


def test_a_cut_row_and_a_bad_header_are_named():
    log, _, volts = read(TEXT[:-8].encode())
    assert len(volts) == 2 and [one.line for one in log.problems] == [12]
    with pytest.raises(InputError, match="Start_time_UT"):
        read(TEXT.replace("2026:034", "2026:434").encode())


def test_the_command_line_gives_gain_and_phase_and_a_plot(groundseg, tmp_path):
    (tmp_path / "log.txt").write_text(TEXT)
    row = json.loads(groundseg("raw-log", tmp_path / "log.txt", "--format=json").stdout)[1]
    assert list(row.values()) == ["2026-02-03T04:05:06.000100Z", 0, 90, 10, 0, -30, 180, 1, 80]
    groundseg("raw-log", tmp_path / "log.txt", "--plot", tmp_path / "plot.png")
    assert len(Image.open(tmp_path / "plot.png").getcolors(10**6)) > 2
