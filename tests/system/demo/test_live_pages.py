"""The pages in a real browser, against the running demo."""

import json
import os
import secrets
import signal

import pytest
from playwright.sync_api import expect

from missions.display import age_text, countdown_text, elapsed_text, value_text
from tests.system.browser import CONTACT_MS
from tests.system.processes import wait_for

UPTIME = '[data-variable="obc.uptime"] [data-value]'
# How many columns of the chart's pixels hold the blue of its line.
INKED = """() => {
  const canvas = document.querySelector("live-chart canvas");
  if (!canvas?.width) return 0;
  const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  const columns = new Set();
  for (let i = 0; i < data.length; i += 4) {
    if (data[i + 3] > 100 && data[i + 2] - data[i] > 100) columns.add((i / 4) % canvas.width);
  }
  return columns.size / canvas.width;
}"""


@pytest.fixture
def visit(demo, tab):
    def open_page(path="", login=None):
        page = tab.open(f"{demo.url}/satellites/demosat/{path}")
        if login:
            tab.log_in(demo.logins[login])
        tab.wait_until_live()
        page.evaluate("window.sameDocument = true")
        return page

    open_page.tab = tab
    return open_page


def wait_for_change(locator):
    expect(locator).not_to_have_text(locator.inner_text(), timeout=CONTACT_MS)


def test_a_visitor_sees_live_telemetry_and_cannot_command(demo, visit):
    page = visit()
    expect(page.get_by_text("This satellite is emulated")).to_be_visible()
    # Twice, since the first change may be the catching up that follows a connection.
    wait_for_change(page.locator(UPTIME))
    wait_for_change(page.locator(UPTIME))
    assert page.evaluate("window.sameDocument")
    expect(page.get_by_role("button", name="Send")).to_have_count(0)

    before = demo.api.all("satellites/demosat/commands/")
    page.get_by_role("link", name="Log in").click()
    token = page.locator("[name=csrfmiddlewaretoken]").input_value()
    form = {"csrfmiddlewaretoken": token, "name": "obc.ping", "key": "k"}
    refusal = page.request.post(f"{demo.url}/satellites/demosat/commands/new/", form=form)
    assert "/login/" in refusal.url
    assert len(demo.api.all("satellites/demosat/commands/")) == len(before)


def test_the_chart_draws_a_day_and_follows_the_choice(visit):
    page = visit()
    expect(page.get_by_role("img", name="Chart of eps.battery_voltage")).to_be_visible()
    wait_for(lambda: page.evaluate(INKED) > 0.8, "the chart")

    page.get_by_role("link", name="panel temperature").click()
    expect(page.get_by_role("img", name="Chart of eps.panel_temperature")).to_be_visible()
    page.get_by_label("1 h", exact=True).check()
    page.reload()
    expect(page.get_by_label("Variable", exact=True)).to_have_value("eps.panel_temperature")
    expect(page.get_by_label("1 h", exact=True)).to_be_checked()


def test_a_backlog_fills_the_gap_that_it_left(visit):
    """The samples' answer is cut, and the socket's word of a backlog is played, at the browser's edge."""
    page, sockets, withheld = visit.tab.page, [], [True]

    def answer(route):
        body = route.fetch().json()
        if withheld:
            del body["results"][200:500]
        route.fulfill(json=body)

    page.route("**/samples/?*", answer)
    page.route_web_socket("**/ws/**", lambda socket: sockets.append(socket))
    visit("telemetry/?variable=eps.battery_voltage")
    expect(page.locator("live-chart canvas")).to_be_visible()
    wait_for(lambda: page.evaluate(INKED) > 0.3, "the chart")
    assert page.evaluate(INKED) < 0.7

    # Lets the fetch that follows a connection go by, so that only the message can cause another.
    page.wait_for_timeout(5000)
    withheld.clear()
    start, end = page.evaluate("[18, 9].map(hours => new Date(Date.now() - hours * 3600e3).toISOString())")
    sockets[-1].send(json.dumps({"type": "samples", "data": {"start": start, "end": end, "latest": []}}))
    wait_for(lambda: page.evaluate(INKED) > 0.8, "the chart")


def test_a_double_clicked_ping_runs_once_and_comes_back(demo, visit):
    page, value = visit(login="operator"), secrets.randbelow(10**9)
    page.get_by_label("value", exact=True).fill("1,5")
    page.get_by_role("button", name="Send obc.ping").click()
    expect(page.locator(".field-error")).to_contain_text("not a number")
    expect(page.get_by_label("value", exact=True)).to_be_focused()

    page.get_by_label("value", exact=True).fill(str(value))
    page.get_by_role("button", name="Send obc.ping").dblclick()
    # A second half that comes only after the answer meets a form with a new key.
    expect(page.get_by_text("Queued obc.ping")).to_be_visible()
    page.get_by_role("button", name="Send obc.ping").hover()
    page.mouse.down(click_count=2)
    page.mouse.up(click_count=2)
    page.wait_for_timeout(1000)
    sent = page.locator("[data-command]", has_text=f"value = {value}")
    expect(sent.locator(".badge")).to_have_text("completed", timeout=CONTACT_MS)
    expect(sent.locator("[data-result]")).to_have_text(f"value = {value}")
    assert page.evaluate("window.sameDocument")
    assert [run["name"] for run in demo.executions() if run["arguments"] == {"value": value}] == ["obc.ping"]


def test_the_page_reconnects_and_catches_up(demo, visit):
    page, sockets, reachable = visit.tab.page, [], [True]

    def dial(socket):
        sockets.append(socket)
        socket.connect_to_server() if reachable else socket.close()

    page.route_web_socket("**/ws/**", dial)
    visit(login="operator")
    reachable.clear()
    sockets[-1].close()
    expect(page.locator("[data-liveness]")).to_have_text("Offline")
    missed = demo.api.post("satellites/demosat/commands/", name="obc.ping")
    demo.api.outcome(missed, CONTACT_MS / 1000)
    reachable.append(True)
    expect(page.locator(f'[data-command="{missed["id"]}"] .badge')).to_have_text("completed")
    assert page.evaluate("window.sameDocument")


def test_the_page_outlives_the_web_process(demo, visit):
    page, web = visit(), demo.summary["processes"]["web"]
    os.kill(web, signal.SIGKILL)
    expect(page.locator("[data-liveness]")).to_have_text("Offline")
    wait_for(lambda: demo.summary["processes"]["web"] != web, "a new web process")
    visit.tab.wait_until_live()
    wait_for_change(page.locator(UPTIME))
    assert page.evaluate("window.sameDocument")
    # Chromium itself reports each attempt that found no server.
    errors = visit.tab.errors
    errors[:] = [
        error for error in errors if "net::ERR_" not in error and "WebSocket connection" not in error
    ]


def test_the_browser_writes_values_as_the_server_does(visit):
    values = [[None, None], [True, None], [[], None], [[1.5, 2.0], 2], [7.4, 3], [2.7954912, None]]
    values += [[6878137.25, None], [-12, None], [0.0, None], ["safe", None]]
    durations = [-3, 0, 59.2, 119, 120, 3600, 7200, 200_000, 1e8]
    script = """async ([values, durations]) => {
      const { valueText, ageText, countdownText, elapsedText } = await import("/static/js/format.js");
      const spans = [ageText, countdownText, elapsedText].map((text) => durations.map(text));
      return [values.map((one) => valueText(...one)), ...spans];
    }"""
    assert visit("passes/").evaluate(script, [values, durations]) == [
        [value_text(*one) for one in values],
        [age_text(one) for one in durations],
        [countdown_text(one) for one in durations],
        [elapsed_text(one) for one in durations],
    ]


def test_search_and_theme_work_by_keyboard_and_outlast_a_reload(visit):
    page = visit()
    page.get_by_label("Find a variable").press_sequentially("power battery")
    expect(page.locator('[data-variable="eps.battery_voltage"]')).to_be_visible()
    expect(page.locator(UPTIME)).to_have_count(0)
    page.get_by_role("button", name="light and dark").press("Enter")
    page.reload()
    expect(page.locator(UPTIME)).to_have_count(0)
    expect(page.locator("html")).to_have_css("color-scheme", "dark")
