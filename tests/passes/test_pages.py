from datetime import timedelta

import pytest
from django.utils import timezone

from stations.models import Link, Station
from tests.visiting import ESCAPED, HOSTILE, add_pass, count_queries, html, visitor

PASSES = "/satellites/demosat/passes/"
STATUS = "/satellites/demosat/parts/status/"


def test_the_list_has_the_passes_that_have_not_ended(satellite, station):
    ended, coming = (
        add_pass(satellite, station, -30, -20),
        add_pass(satellite, station, 5, 15.5, booked=False),
    )
    page = html(visitor(), PASSES)
    assert coming.aos.isoformat() in page and ended.aos.isoformat() not in page
    for text in (">10:30<", ">42°<", ">0° N<", ">140° SE<", "not booked"):
        assert text in page


def test_without_elements_the_list_says_why_it_is_empty(satellite):
    assert "no orbital elements" in html(visitor(), PASSES)
    assert '/demosat/passes/planning/">Add them' in html(visitor("operator", satellite), PASSES)


def test_the_countdown_is_to_the_next_booked_aos(satellite, station):
    add_pass(satellite, station, 1, 4, booked=False)
    booked = add_pass(satellite, station, 90, 100)
    edge = visitor().get(STATUS).context["edge"]
    assert (edge.name, edge.time) == ("AOS", booked.aos)


def test_overlapping_passes_count_down_to_the_last_los(satellite, station):
    paris = Station.objects.create(slug="paris", name="Paris", latitude_deg=49, longitude_deg=2)
    add_pass(satellite, station, -2, 5)
    last = add_pass(satellite, paris, 3, 12)
    add_pass(satellite, station, 90, 100)
    edge = visitor().get(STATUS).context["edge"]
    assert (edge.name, edge.time, edge.station) == ("LOS", last.los, paris)


@pytest.mark.parametrize(("age_s", "state", "named"), [(0, "Connected", True), (600, "Far", False)])
def test_a_link_that_nobody_keeps_up_is_shown_as_far(satellite, station, age_s, state, named):
    updated_at = timezone.now() - timedelta(seconds=age_s)
    Link.objects.update(state="connected", station=station, updated_at=updated_at)
    page = html(visitor(), STATUS)
    assert f">{state}<" in page
    assert ("Lisbon" in page) is named


def test_a_stations_name_stays_text(satellite, station):
    Station.objects.update(name=HOSTILE)
    add_pass(satellite, station, 5, 15)
    page = html(visitor(), PASSES)
    assert ESCAPED in page and HOSTILE not in page


def test_many_passes_are_paged_and_cost_no_more_queries(satellite, station):
    add_pass(satellite, station, 5, 15)
    few = count_queries(visitor(), PASSES)
    *_, last = [add_pass(satellite, station, 100 * n, 100 * n + 10) for n in range(1, 60)]
    assert count_queries(visitor(), PASSES) == few
    assert last.aos.isoformat() not in html(visitor(), PASSES)
    assert last.aos.isoformat() in html(visitor(), PASSES, page=2)
