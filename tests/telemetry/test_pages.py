import json
import re
from datetime import timedelta
from html import unescape

import pytest
from django.utils import timezone

from missions.definitions import add_satellite
from telemetry.pages.values import PER_PAGE
from tests.visiting import ESCAPED, HOSTILE, count_queries, hear, html, visitor

DEMO = "/satellites/demosat/telemetry/"
PROBE = "/satellites/probe/telemetry/"


def probe(variables):
    return add_satellite(json.dumps({"name": "Probe", "subsystems": {"a": {"variables": variables}}}))


def row(page, name):
    return re.search(rf'<tr data-variable="{name}".*?</tr>', page, re.DOTALL)[0]


def test_the_first_paint_has_values_units_and_limit_states(satellite):
    hear(satellite, {"eps.battery_voltage": 6.9, "obc.temperature": None})
    page = html(visitor(), DEMO)
    for text in (">6.900<", ">V<", ">warning<"):
        assert text in row(page, "eps.battery_voltage")
    assert ">invalid<" in row(page, "obc.temperature")
    assert "no data" in row(page, "eps.charge")


@pytest.mark.parametrize(
    ("field", "value", "text"),
    [
        ({"type": "u64"}, 2**64 - 1, "18446744073709551615"),
        ({"type": "f32"}, 0.1, "0.1"),
        ({"type": "f64"}, 6878137.25, "6878137"),
        ({"type": "u8", "calibration": {"scale": 0.25}}, 1.75, "1.75"),
        ({"type": "u16", "calibration": {"scale": "1/3"}}, 2 / 3, "0.7"),
        ({"type": "bool"}, False, "no"),
        ({"type": "u8", "flags": ["x", "y"]}, [], "none"),
        ({"type": "u8", "count": 3}, [1, 2, 3], "1, 2, 3"),
        ({"type": "string", "length": 40}, HOSTILE, ESCAPED),
    ],
)
def test_each_kind_of_value_reads_well(db, field, value, text):
    hear(probe({"v": field}), {"a.v": value})
    assert f"<span data-value>{text}</span>" in html(visitor(), PROBE)


def test_old_values_look_old(satellite):
    hear(satellite, {"eps.charge": 80}, timezone.now() - timedelta(hours=5))
    hear(satellite, {"eps.battery_voltage": 8})
    page = html(visitor(), DEMO)
    assert 'class="old"' in row(page, "eps.charge") and ">5 h<" in row(page, "eps.charge")
    assert 'class="old"' not in row(page, "eps.battery_voltage")


@pytest.mark.parametrize("path", ["", "telemetry/", "parts/values/"])
def test_a_private_variable_is_for_the_crew(db, path):
    satellite = probe({"open": {"type": "u8"}, "covert": {"type": "u32", "unit": "m", "private": True}})
    hear(satellite, {"a.open": 1, "a.covert": 987654321})
    public = html(visitor("stranger"), f"/satellites/probe/{path}")
    assert "a.open" in public and "covert" not in public and "987654321" not in public
    assert "987654321" in html(visitor("guest", satellite), f"/satellites/probe/{path}")
    assert "There is no variable" in html(visitor(), PROBE, variable="a.covert")


def test_a_wrong_address_says_what_is_wrong(satellite):
    assert "did you mean &#x27;eps.charge" in html(visitor(), DEMO, variable="eps.chrage")
    assert "The span must be one of" in html(visitor(), DEMO, span="fortnight")
    page = html(visitor(), DEMO, variable=HOSTILE, q=HOSTILE, page="last")
    assert visitor().get(DEMO, {"q": "\0"}).status_code == 400
    assert ESCAPED in page and HOSTILE not in page


def test_the_csv_link_gives_the_span(satellite):
    hear(satellite, {"eps.charge": 11}, timezone.now() - timedelta(hours=2))
    hear(satellite, {"eps.charge": 22})
    for span, values in (("1h", ["22"]), ("all", ["11", "22"])):
        page = html(visitor(), DEMO, variable="eps.charge", span=span)
        link = unescape(re.search(r'href="([^"]+)" download', page)[1])
        lines = visitor().get(link).getvalue().decode().splitlines()[1:]
        assert [line.split(",")[1] for line in lines] == values


def test_text_has_a_file_but_no_chart(satellite):
    page = html(visitor(), DEMO, variable="obc.software_version")
    assert "has no chart" in page and "Download CSV" in page


def test_thousands_of_variables_are_paged_and_searched(satellite):
    hear(satellite, {"eps.charge": 1})
    large = probe({f"v{n}": {"type": "u16"} for n in range(3000)})
    hear(large, {f"a.v{n}": n for n in range(3000)})
    page = html(visitor(), PROBE)
    assert page.count("<tr data-variable") == PER_PAGE and "of 3000 variables" in page
    assert len(page) < 200_000
    assert count_queries(visitor(), PROBE) == count_queries(visitor(), DEMO)
    found = html(visitor(), PROBE, q=" V2999 ", variable="a.v2999")
    assert found.count("<tr data-variable") == 1 and ">2999<" in row(found, "a.v2999")
    assert "<option selected>a.v2999<" in found
