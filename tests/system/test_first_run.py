import json
import re
import time

from playwright.sync_api import expect

from satcom.orbit import elements_over
from tests.system.browser import downloaded, press
from tests.system.processes import Process, wait_for


def test_the_first_run_leads_to_a_pass(tmp_path, tab):
    core = Process(tmp_path / "core.log", "serve", "--port=0", "--data-dir", tmp_path / "data")
    try:
        core.wait_for_output("is serving")
        page = tab.open(re.search(r"http\S+code=\S+", core.output)[0])
        tab.inspect()
        page.get_by_label("Username").fill("first")
        page.get_by_label("Password").fill("a long pass phrase")
        press(page, "Create the account")
        page.get_by_label("Or an example").select_option("demosat")
        press(page, "Add the satellite")
        page.get_by_label("TLEs").fill(json.dumps([elements_over(48.9, 2.4, time.time() + 3000).to_omm()]))
        press(page, "Add the elements")
        for label, text in {"Name": "Roof", "Slug": "roof", "Site": "JN18eu"}.items():
            page.get_by_label(label, exact=True).fill(text)
        press(page, "Add the station")
        (tmp_path / "roof.yaml").write_bytes(
            downloaded(page, page.get_by_role("button", name="Download the file"))
        )
        station = Process(tmp_path / "roof.log", "station", tmp_path / "roof.yaml")
        try:
            expect(page.locator("#first-pass .badge")).to_have_text("online")
            page.get_by_role("link", name="See the pass").click()
            wait_for(page.get_by_role("img", name="The sky over Roof").is_visible, "the sky plot")
            page.goto("about:blank")
        finally:
            station.stop()
    finally:
        core.stop()
