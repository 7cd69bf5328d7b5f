import io
import tracemalloc

import pytest
from hypothesis import given
from hypothesis import strategies as st

from satcom.errors import InputError
from satcom.tables import Row, Table
from satcom.times import format_time

CLEAN = (
    "time,eps.battery_voltage,eps.panel_temperature\n2026-03-04 10:00,7.412,-12.5\n2026-03-14 22:00,7.5,\n"
)
EXPECTED = [("2026-03-04T10:00:00.000Z", [7412, -125]), ("2026-03-14T22:00:00.000Z", [7500])]


@pytest.fixture(scope="module")
def variables(demosat):
    return demosat.variables


@pytest.fixture(scope="module")
def read(variables):
    def rows(data, **options):
        file = io.BytesIO(data if isinstance(data, bytes) else data.encode())
        return [
            (format_time(row.time_s), list(row.raw.values())) if isinstance(row, Row) else str(row)
            for row in Table(file, variables, source="t.csv", **options)
        ]

    return rows


@pytest.mark.parametrize(
    "data",
    [
        *(CLEAN.encode(encoding) for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32")),
        *(CLEAN.replace("\n", ending) for ending in ("\r\n", "\r", "\n\n", ",,\n,,,\n")),
        *(CLEAN.replace(",", separator) for separator in (";", "\t", " | ", ", ")),
        CLEAN.replace("temperature", "temperature（℃）"),
        "sep=~\n" + CLEAN.replace(",", "~"),
        'Thermal test, "day 2\n\n' + CLEAN,
        "# " + CLEAN + '# 5" fan,"on\n' + CLEAN.splitlines()[0],
        CLEAN.replace("temperature", "temperature (°C)").encode("cp1252"),
        "Date;Time (UTC);Battery Voltage [V];panel temperature (deg C)\n"
        "04.03.2026;10:00;7,412;−12,5 °C\n14.03.2026;22:00;7,5",
        'time,battery_voltage,"panel_temperature\n(C)"\n'
        '3/4/26 10:00 AM,"7,412","-12,5"\n3/14/26 10:00 PM,"7,5",',
        "time,battery_voltage,panel_temperature\nUTC,V,°C\n1772618400,7.412,-1.25E1\n1773525600000,7.5,",
    ],
)
def test_a_table_reads_the_same_however_it_was_saved(read, data):
    assert read(data) == EXPECTED


@pytest.mark.parametrize(
    "text",
    [
        "2026-04-27T00:30:00Z",
        "2026-04-27 02:30:00+02:00",
        "2026/4/26 19:00 -0530",
        "20260427T003000Z",
        "2026-117T00:30:00",
        "27/04/2026 0:30:00,000",
        "27-Apr-26 00:30 UTC",
        "Monday, April 27th, 2026 at 12:30 a.m.",
        "2026年4月27日 0:30",
    ],
)
def test_spellings_of_a_time(read, text):
    assert read(f'time,charge\n"{text}",1') == [("2026-04-27T00:30:00.000Z", [1])]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("01/02/2026;1", "could be 2026-01-02 or 2026-02-01"),
        ("15/01/26;1", "could be 2015-01-26 or 2026-01-15"),
        ("46085.5;1", "ambiguous"),
        ("12:30;1", "not a date"),
        ("2026-02-30;1", "not a date"),
        ("2026-02-03 10:00 CET;1", "not a date"),
        (";1", "no time"),
        ("#REF!;1", "not a date"),
        ("2026-02-03;1.234", "obc.uptime: '1.234' is ambiguous"),
        ("2026-02-03;1,234", "obc.uptime: '1,234' is ambiguous"),
        ("2026-02-03;5 ms", "not a number"),
        ("2026-02-03;-1", "out of range"),
        ("2026-02-03;1;2", "more cells"),
    ],
)
def test_a_row_that_fails_is_named_and_the_rest_are_read(read, row, cause):
    failure, good = read(f"Title\ntime;uptime\n\n{row}\n2026-01-01;5\n")
    assert failure.startswith("t.csv, line 4: ")
    assert cause in failure
    assert good == ("2026-01-01T00:00:00.000Z", [5])


def test_a_doubt_is_settled_by_the_whole_table_or_by_an_option(read):
    doubtful, meant = "time;uptime;spin_rate\n01/02/2026;1.234\n", ("2026-02-01T00:00:00.000Z", [1234])
    assert read(doubtful + "13/02/2026;1;0,5\n")[0] == meant
    assert read(doubtful, decimal=",", date_order="dmy") == [meant]
    assert "ambiguous" in read(doubtful + "13/02/2026;1;0,5\n02/14/2026;1\n")[0]
    assert "ambiguous" in read(doubtful + "13/02/2026;1;0,5\n14/02/2026;1;0.5\n")[0]


def test_text_in_a_code_page_needs_its_name(read):
    data = "time,software_version\n2026-01-01,é\n".encode("cp1252")
    assert "not UTF-8" in read(data)[0]
    assert read(data, encoding="cp1252")[0][1] == ["é".encode().ljust(8, b"\0")]


def test_labels_missing_values_and_other_columns(read, variables):
    text = "time,heater,sunlit,charge,chrage\n2026-01-01,ON,TRUE,#N/A,3\n"
    assert read(text)[0][1] == [1, 1, None]
    ignored = Table(io.BytesIO(text.encode()), variables).ignored
    assert ignored == ["'chrage' is not a variable"]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ("", "has no header"),
        (b"PK\x03\x04", "save the table as CSV"),
        ("when,charge\n", "line 1: the header has no time column"),
        ("time,eps.batery_voltage\n", "did you mean 'eps.battery_voltage'"),
        ("time,temperature\n", "could be obc.temperature or com.temperature"),
        ("time,charge,eps.charge\n", "two columns hold eps.charge"),
        ("time,timestamp,charge\n", "could each be the time"),
        ("time,battery_voltage (mV)\n", "is in 'mV'"),
        ("time,battery_voltage\nUTC,mV\n", "is in 'mV'"),
        ("time (CET),charge\n", "not 'CET'"),
        ('time,charge,note\n2026-01-01,1,"open\n2026-01-02,2,\n', "line 2: a quotation mark is not closed"),
        pytest.param("time,charge\n" + "9" * 2_000_000, "line 2: is longer than", id="long line"),
    ],
)
def test_a_file_that_cannot_be_read_says_why(read, data, message):
    with pytest.raises(InputError, match=rf"^t\.csv.*{message}"):
        read(data)


def test_memory_does_not_grow_with_the_file(variables):
    file = io.BytesIO(b"time;battery_voltage;note\n" + (b"2026-01-01;7,412;" + b"x" * 4000 + b"\n") * 2000)
    file.seek(0, io.SEEK_END)
    file.write(b"2026-01-01;7,5;\n")
    tracemalloc.start()
    rows = sum(isinstance(row, Row) for row in Table(file, variables))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert rows == 2001
    assert peak < 2_000_000


@given(st.lists(st.text("0123456789.,-+:/ eE'²T", max_size=14), min_size=2, max_size=2))
def test_any_row_is_read_or_named(read, cells):
    _, row = read(f'time;spin_rate;n\n0;1\n"{cells[0]}";"{cells[1]}";x', elapsed=True)
    assert isinstance(row, tuple) or row.startswith("t.csv, line 3: ")
