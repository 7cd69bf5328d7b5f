"""Drives the system's Chromium."""

from urllib.parse import urlsplit

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

# Generous, for a busy machine. It measures nothing.
TIMEOUT_MS = 120_000
# Long enough for the demo to end one pass and begin the next.
CONTACT_MS = 240_000
_AXE = Axe().axe_script
FLAGS = (
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
)


class Tab:
    """A Playwright `page`, with the `errors` of its console and the `hosts` that it asked."""

    def __init__(self, page):
        self.page, self.errors, self.hosts, self._visited = page, [], set(), set()
        page.on("console", lambda message: message.type == "error" and self.errors.append(message.text))
        page.on("pageerror", lambda error: self.errors.append(str(error)))
        page.on("request", lambda request: self.hosts.add(urlsplit(request.url).netloc))
        page.on("websocket", lambda socket: self.hosts.add(urlsplit(socket.url).netloc))

    def open(self, url):
        self._visited.add(urlsplit(url).netloc)
        self.page.goto(url)
        return self.page

    def log_in(self, login):
        """From any page, and back to it."""
        self.page.get_by_role("link", name="Log in", exact=True).click()
        self.page.get_by_label("Username").fill(login["username"])
        self.page.get_by_label("Password").fill(login["password"])
        self.page.get_by_role("button", name="Log in").click()
        expect(self.page.get_by_role("button", name="Log out")).to_be_visible()

    def wait_until_live(self):
        expect(self.page.locator("[data-liveness]")).to_have_text("Live")

    def inspect(self):
        """The page must fit its window, and axe-core must find nothing serious."""
        if not self.page.evaluate("'axe' in window"):
            self.page.evaluate(_AXE)
        # Only these are sent back: the rest of the report is large.
        found = self.page.evaluate("axe.run({resultTypes: ['violations']}).then(all => all.violations)")
        serious = [
            (one["id"], one["nodes"][0]["html"]) for one in found if one["impact"] in ("serious", "critical")
        ]
        assert serious == [], self.page.url
        assert self.page.evaluate("document.documentElement.scrollWidth <= innerWidth"), self.page.url

    def check(self):
        assert not self.errors, self.errors
        assert self.hosts <= self._visited, self.hosts


def press(page, name):
    page.get_by_role("button", name=name).click()


def downloaded(page, control):
    with page.expect_download() as download:
        control.click()
    return download.value.path().read_bytes()
