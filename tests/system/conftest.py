import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.system.browser import FLAGS, TIMEOUT_MS, Tab
from tests.system.installation import Installation
from tests.system.processes import core_environment, own_environment


@pytest.fixture(scope="session")
def migrated(tmp_path_factory):
    """An installation on SQLite with only its administrator, which is quicker to copy than to make."""
    installation = Installation(tmp_path_factory.mktemp("migrated"), own_environment())
    installation.add_administrator()
    return installation


@pytest.fixture
def site(tmp_path, program, request):
    """An empty installation, running."""
    with core_environment(tmp_path, program) as env:
        installation = Installation(tmp_path, env)
        if "DATABASE_URL" not in env:
            installation.copy(request.getfixturevalue("migrated"))
        try:
            installation.open()
            yield installation
        finally:
            installation.close()
            for process in installation.processes.values():
                print(f"--- {process.log.name}\n{process.log.read_text()[-5000:]}")


# Not for the whole session: while Playwright's event loop runs, Django refuses to use the database.
@pytest.fixture(scope="module")
def chromium(program):
    # The shell is the same engine without the windows, which cost more CPU time than the pages do.
    path = shutil.which("chromium-headless-shell") or program("chromium")
    expect.set_options(timeout=TIMEOUT_MS)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=FLAGS)


@pytest.fixture
def tab(chromium):
    """A new visitor, outside UTC. A console error or a request to another host fails the test."""
    with chromium.new_context(viewport={"width": 1440, "height": 900}, timezone_id="Asia/Kolkata") as context:
        context.set_default_timeout(TIMEOUT_MS)
        opened = Tab(context.new_page())
        yield opened
        opened.check()
