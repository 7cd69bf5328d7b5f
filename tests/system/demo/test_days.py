"""A visitor, an operator and an administrator each go through their day, in Chromium."""

import os
import re
import subprocess
import sys
from urllib.parse import parse_qs, urlsplit

import pytest
from playwright.sync_api import expect

from satcom.times import parse_time
from tests.system.browser import CONTACT_MS, downloaded, press
from tests.system.processes import Api, wait_for
from tests.visiting import CREW_PAGES, PUBLIC_PAGES, SETTINGS_PAGES

BASE = "satellites/demosat/"


@pytest.fixture
def day(demo, tab):
    def begin(login=None):
        page = tab.open(f"{demo.url}/{BASE}")
        if login:
            tab.log_in(demo.logins[login])
        tab.wait_until_live()
        return page

    def go(*links):
        for name in links:
            tab.page.get_by_role("navigation").get_by_role("link", name=name, exact=True).click()

    begin.tab, begin.go = tab, go
    return begin


def test_a_visitor_on_a_phone(demo, day):
    day.tab.page.set_viewport_size({"width": 390, "height": 800})
    page = day()
    expect(page.locator("[data-health]")).to_contain_text("was last heard")
    expect(page.locator("[data-position]")).to_contain_text("km up")
    page.get_by_role("contentinfo").scroll_into_view_if_needed()
    expect(page.locator("[data-clock]")).to_be_in_viewport()

    day.go("Listen")
    page.get_by_label("Where you are").fill("JN18eu")
    press(page, "Find the passes")
    expect(page.locator("[data-local]").first).to_have_text(re.compile(r"\w+ \d\d:\d\d"))
    day.tab.inspect()
    day.go("How")
    expect(page.get_by_text("437.5 MHz")).to_be_visible()

    day.go("Decoder")
    (beacon,) = wait_for(
        lambda: demo.api.get(f"{BASE}frames/", packet="beacon", limit=1)["results"], "a beacon", 240
    )
    page.get_by_label("Frames in hex").fill(beacon["frame"])
    press(page, "Decode")
    expect(page.get_by_role("row", name="eps.battery_voltage")).to_contain_text("V")
    day.tab.inspect()

    day.go("Telemetry", "Downloads")
    page.get_by_label("Variable").select_option("eps.charge")
    assert downloaded(page, page.get_by_role("button", name="CSV", exact=True)).startswith(b"time,value")


def test_an_operator_follows_the_pass_and_studies_its_data(demo, day):
    page = day("operator")
    page.get_by_label("Find a command").fill("boom")
    expect(page.locator("form.hazard")).to_be_visible()

    day.go("Live")
    expect(page.locator('[data-reading="antenna"]').first).to_contain_text("off", timeout=CONTACT_MS)
    expect(page.locator('[data-reading="doppler"]').first).to_contain_text("kHz")
    newest = page.locator("[data-frame]").first
    expect(newest).not_to_have_attribute("data-frame", newest.get_attribute("data-frame"), timeout=CONTACT_MS)

    day.go("Telemetry")
    press(page, "Add eps.panel_temperature to the chart")
    chart = page.get_by_role("img", name="Chart of eps.battery_voltage, eps.panel_temperature")
    expect(page.get_by_text("Grey bands are eclipses")).to_be_visible()
    expect(chart).to_be_visible()
    area = page.locator(".u-over")
    area.scroll_into_view_if_needed()
    with page.expect_request(re.compile("samples/.*end=")):
        area.drag_to(area, source_position={"x": 300, "y": 50}, target_position={"x": 400, "y": 50})
    zoomed = page.url
    page.reload()
    expect(chart).to_be_visible()
    press(page, "Table")
    start, end = (parse_time(parse_qs(urlsplit(zoomed).query)[name][0]) for name in ("start", "end"))
    listed = [parse_time(text) for text in page.locator("[data-table] td:first-child").all_inner_texts()]
    assert len(listed) > 20 and start - 1 <= min(listed) < max(listed) <= end + 1 < start + 6 * 3600
    assert downloaded(page, page.get_by_role("button", name="PNG")).startswith(b"\x89PNG")
    lines = downloaded(page, page.get_by_role("link", name="Download CSV")).decode().splitlines()
    assert "eps.panel_temperature" in lines[0]
    assert start - 1 <= parse_time(lines[1].split(",")[0]) < parse_time(lines[-1].split(",")[0]) <= end + 1
    press(page, "Later")
    assert page.url != zoomed
    page.get_by_label("Dashboard", exact=True).fill("Power")
    press(page, "Save to it")
    expect(page.get_by_role("link", name="Power", exact=True)).to_be_visible()
    expect(chart).to_be_visible()
    day.tab.inspect()

    day.tab.open(f"{demo.url}/{BASE}telemetry/frames/?packet=beacon")
    page.get_by_role("row", name="eps.battery_voltage").hover()
    expect(page.locator("[data-byte].lit")).to_have_count(2)

    day.go("Events")
    page.get_by_label("Kind of event").select_option("station")
    expect(page.locator("#events .tag", has_not_text="station")).to_have_count(0)
    expect(page.locator("#events")).to_contain_text("Lisbon is online")

    day.go("Passes")
    page.locator("tbody a").nth(20).click()
    press(page, "Leave it out")
    expect(page.get_by_text("An operator left it out")).to_be_visible()
    expect(page.get_by_role("img", name="The margin").first).to_be_visible()
    day.tab.inspect()
    day.go("Link budget")
    press(page, "Work it out")
    expect(page.get_by_role("row", name="Path loss")).to_be_visible()
    day.tab.inspect()


def test_an_administrator_tightens_a_limit_and_answers_the_alarm(demo, day):
    page = day("admin")
    day.go("Settings", "Definition")
    editor = page.get_by_label("YAML", exact=True)
    editor.fill(
        re.sub(r"( +)uptime:\n", r"\g<0>\1  limits: {critical: [null, 5]}\n", editor.input_value(), count=1)
    )
    press(page, "Preview the differences")
    expect(page.get_by_text("uptime.limits").first).to_be_visible()
    press(page, "Add the version")
    expect(page.locator("#alarm-count")).to_contain_text("open", timeout=CONTACT_MS)

    page.locator("#alarm-count").click()
    page.get_by_role("link", name="obc.uptime").click()
    page.get_by_role("region", name="Shelve", exact=True).get_by_label("Comment").fill("Only a drill")
    day.tab.inspect()
    press(page, "Shelve")
    expect(page.locator("[data-alarm]", has_text="obc.uptime")).to_contain_text("shelved")

    page.get_by_role("link", name="admin", exact=True).click()
    page.get_by_label("Name", exact=True).fill("Wall display")
    press(page, "Make the token")
    wall = Api(demo.url, page.locator("[data-token]").inner_text())
    assert wall.get(f"{BASE}commands/")
    assert wall.request("POST", f"{BASE}queue/hold/").status_code == 403
    press(page, "Revoke Wall display")
    assert wall.request("GET", f"{BASE}commands/").status_code == 401

    page.get_by_role("link", name="Admin", exact=True).click()
    page.get_by_role("link", name="Audit trail").click()
    expect(page.get_by_role("cell", name="revoke token")).to_be_visible()


@pytest.mark.parametrize(("width", "scheme"), [(1440, "light"), (390, "dark")])
def test_every_page_fits_and_is_accessible(demo, day, width, scheme):
    day.tab.page.set_viewport_size({"width": width, "height": 900})
    day.tab.page.emulate_media(color_scheme=scheme)
    day("admin")
    below = [BASE + path for path in (*PUBLIC_PAGES, *CREW_PAGES, *SETTINGS_PAGES)]
    for path in ("", "stations/", "stations/lisbon/", "account/", "setup/", "login/", *below):
        day.tab.open(f"{demo.url}/{path}")
        day.tab.inspect()


def test_the_reference_and_the_example_script_work(demo, day, examples):
    expect(
        day.tab.open(f"{demo.url}/api/v1/docs/").get_by_text("/api/v1/alarms/{id}/shelf/").first
    ).to_be_visible()
    env = os.environ | {"GROUNDSEG_TOKEN": demo.logins["operator"]["token"], "NO_PROXY": "*"}
    script = [sys.executable, examples / "ping.py", demo.url, "demosat"]
    said = subprocess.run(script, env=env, capture_output=True, text=True, timeout=400, check=True).stdout
    assert re.fullmatch(r"Battery: [\d.]+ V, \w+\nPing: completed \{'value': 7\}\n", said)
