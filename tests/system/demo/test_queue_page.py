"""Operators at the queue's pages, in Chromium."""

import re
from datetime import UTC, datetime, timedelta

import pytest
from playwright.sync_api import expect

from tests.system.browser import CONTACT_MS, Tab


@pytest.fixture
def desk(demo, tab):
    page = tab.open(f"{demo.url}/satellites/demosat/")
    tab.log_in(demo.logins["operator"])
    page.on("dialog", lambda dialog: dialog.accept())
    page.get_by_role("link", name="Queue", exact=True).click()
    tab.wait_until_live()
    yield page
    demo.api.post("satellites/demosat/queue/release/")


def fill_form(page, name, **fields):
    page.get_by_label("Command or diagnostic").select_option(name)
    expect(page.get_by_role("button", name=f"Send {name}")).to_be_visible()
    for label, value in fields.items():
        page.get_by_label(label).first.fill(str(value))


def send(page):
    """Returns the command's row, wherever on the page it is."""
    receipt = page.locator("#command-form .success")
    before = receipt.inner_text() if receipt.count() else ""
    page.locator("#send-command").click()
    expect(receipt).not_to_have_text(before)
    number = receipt.inner_text().split("#")[1].split(".")[0]
    return page.locator(f'[data-command="{number}"]')


def test_an_operator_holds_plans_reorders_and_releases(demo, desk):
    # The queue is fetched again in mid-click.
    desk.get_by_role("button", name="Hold").hover()
    desk.mouse.down()
    desk.evaluate("document.dispatchEvent(new CustomEvent('acted', {detail: {}}))")
    desk.wait_for_timeout(1500)
    desk.mouse.up()
    expect(desk.locator("[data-queue-state]")).to_have_text("held")
    rows = []
    for value in (501, 502, 503):
        desk.get_by_label("value", exact=True).fill(str(value))
        rows.append(send(desk))
    rows[2].get_by_role("button", name="Move up").click()
    waiting = desk.locator("[data-waiting] [data-arguments]", has_text="value = 50")
    expect(waiting).to_have_text([f"value = {value}" for value in (501, 503, 502)])
    rows[0].get_by_role("button", name="Cancel").click()
    expect(rows[0].locator("[data-state]")).to_have_text("cancelled")
    rows[1].get_by_role("link", name="Edit").click()
    desk.get_by_label("value", exact=True).fill("504")
    desk.get_by_role("button", name="Save").click()

    desk.get_by_role("button", name="Release").click()
    expect(rows[1].locator("[data-result]")).to_have_text("value = 504", timeout=CONTACT_MS)
    expect(rows[2].locator(".stages .state")).to_contain_text(["sending", "sent", "answered", "completed"])
    pinged = [run["arguments"]["value"] for run in demo.executions() if run["name"] == "obc.ping"]
    assert [value for value in pinged if 500 <= value <= 509] == [503, 504]
    expect(desk.locator("[data-clock-offset]")).to_contain_text("from UTC")


def test_a_hazardous_command_is_approved_in_another_browser_and_an_edit_voids_that(demo, desk, chromium):
    fill_form(desk, "eps.power_off")
    desk.get_by_text("When, and what if it fails").click()
    desk.get_by_label("Not before").fill(f"{datetime.now(UTC) + timedelta(days=1):%Y-%m-%dT%H:%M}")
    desk.get_by_label("I mean to send").check()
    row = send(desk)
    expect(row.locator("[data-state]")).to_have_text("awaiting approval")
    expect(row.get_by_role("button", name="Approve")).to_have_count(0)

    with chromium.new_context() as context:
        other = Tab(context.new_page())
        other.open(f"{demo.url}/satellites/demosat/").on("dialog", lambda dialog: dialog.accept())
        other.log_in(demo.logins["admin"])
        other.open(desk.url).get_by_role("button", name="Approve").click()
        expect(row.locator("[data-state]")).to_have_text("ready")
        other.check()
    row.get_by_role("link", name="Edit").click()
    desk.get_by_label("duration").fill("60")
    desk.get_by_role("button", name="Save").click()
    expect(row.locator("[data-state]")).to_have_text("awaiting approval")
    row.get_by_role("button", name="Cancel").click()
    expect(row.locator("[data-state]")).to_have_text("cancelled")


def test_files_go_up_and_come_down_from_the_page(desk):
    fill_form(desk, "obc.upload_config")
    desk.get_by_label("File").set_input_files(
        {"name": "a.cfg", "mimeType": "text/plain", "buffer": bytes(700)}
    )
    uploaded = send(desk)
    fill_form(desk, "payload.take_picture")
    picture = send(desk)
    expect(uploaded.locator("[data-result]")).to_have_text("size = 700 B", timeout=CONTACT_MS)
    picture.get_by_role("link", name="payload.take_picture").click()
    expect(desk.get_by_role("img", name="earth.jpg")).to_have_js_property(
        "naturalWidth", 320, timeout=CONTACT_MS
    )


def test_a_procedure_and_a_rule_are_written_on_their_pages(desk, tab):
    desk.get_by_role("link", name="Procedures").click()
    desk.get_by_label("Name").fill("check-up")
    desk.get_by_label("Steps").fill("steps:\n  - command: obc.status_report\n  - check: eps.charge > 1")
    desk.get_by_role("button", name="Save").click()
    expect(desk.get_by_role("button", name="Run")).to_be_visible()
    tab.wait_until_live()
    desk.route("**/run/", lambda route: route.abort(), times=1)
    desk.get_by_role("button", name="Run").click()
    expect(desk.get_by_role("alert")).to_contain_text("See whether it was done")
    tab.errors[:] = [error for error in tab.errors if not re.search("net::ERR_FAILED|^htmx:", error)]
    desk.get_by_role("button", name="Run").click()
    expect(desk.locator("[data-run] .badge").first).to_have_text("completed", timeout=CONTACT_MS)

    desk.get_by_role("link", name="Rules").click()
    desk.get_by_label("Name").fill("eclipse")
    desk.get_by_label("On", exact=True).select_option("telemetry")
    desk.get_by_label("Condition").fill("eps.solar_power < 0.1")
    desk.get_by_label("Action").select_option("notify")
    desk.get_by_role("button", name="Try on the last week").click()
    expect(desk.get_by_text("eps.solar_power is 0.0").first).to_be_visible()
    desk.get_by_role("button", name="Save").click()
    expect(desk.locator('[data-rule="eclipse"]')).to_contain_text("notify")
