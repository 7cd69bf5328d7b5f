import pytest

from tests.system.installation import Installation
from tests.system.processes import GROUNDSEG, Demo, core_environment


@pytest.fixture(scope="module")
def launcher():
    return GROUNDSEG


@pytest.fixture(scope="module")
def demo(tmp_path_factory, program, launcher):
    folder = tmp_path_factory.mktemp("demo")
    with core_environment(folder, program) as env:
        running = Demo(folder, env=env, program=launcher)
        try:
            running.wait_until_ready()
            yield running
        finally:
            running.stop()


@pytest.fixture
def site(tmp_path, program):
    """An empty installation, running."""
    with core_environment(tmp_path, program) as env:
        installation = Installation(tmp_path, env)
        try:
            installation.open()
            yield installation
        finally:
            installation.close()
            for process in installation.processes.values():
                print(f"--- {process.log.name}\n{process.log.read_text()[-5000:]}")
