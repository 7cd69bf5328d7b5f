"""Fixtures for what a bare machine may lack. In CI nothing is lacking, so a skip is a failure."""

import gc
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from groundseg.interpreter import tune_interpreter
from tests.paths import EXAMPLES, ROOT

tune_interpreter()

pytest_plugins = ["tests.fixtures"]

_LANES = (("demo",), ("test_deployment.py", "test_hardware.py"), ("test_stations.py", "test_queue.py"))

settings.register_profile(
    "seeded", derandomize=True, deadline=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared_data():
    """The folder of real recordings, element sets and packets, read in place."""
    folder = Path(os.environ.get("GROUNDSEG_TEST_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip(f"needs the test data in {folder}; set GROUNDSEG_TEST_DATA if it is elsewhere")
    return folder


@pytest.fixture(scope="session")
def examples():
    return EXAMPLES


@pytest.fixture(scope="session")
def program():
    """Find a system program by name, or skip."""

    def find(name):
        return shutil.which(name) or pytest.skip(f"needs the program {name}")

    return find


@pytest.fixture(scope="session")
def groundseg():
    """Run the command line in a process of its own."""

    def run(*arguments, **options):
        command = [sys.executable, "-m", "groundseg", *map(str, arguments)]
        return subprocess.run(command, **{"capture_output": True, "text": True, "timeout": 300, **options})

    return run


def _lane_of(path):
    """Files of one lane run in one worker, one after another."""
    for lane in _LANES:
        if any(path.is_relative_to(ROOT / "tests/system" / name) for name in lane):
            return "+".join(lane)
    return None


@pytest.hookimpl(wrapper=True)
def pytest_collection_modifyitems(items):
    """Real processes wait much, so they start first, in lanes of about one length. The rest fills the gaps."""
    lanes = {path: _lane_of(path) for path in {item.path for item in items}}
    for item in items:
        item.add_marker(
            pytest.mark.xdist_group(lanes[item.path] or f"{item.path.parent.name}.{item.path.stem}")
        )
    # xdist reads the marks and pytest-django reorders, both in here.
    yield
    items.sort(key=lambda item: (not lanes[item.path], item.path.parent.name != "system"))


def pytest_collection_finish():
    gc.freeze()


def _fail_skip_in_ci(report):
    if report.skipped and os.environ.get("CI"):
        report.outcome = "failed"
        report.longrepr = f"A skip fails in CI: {report.longrepr}"
    return report


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return _fail_skip_in_ci((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return _fail_skip_in_ci((yield))
