import json
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

from tests.paths import ROOT
from tests.system.processes import Api, Process, core_environment, read_log


class Demo(Process):
    def __init__(self, folder, **options):
        super().__init__(folder / "demo.log", "demo", "--port=0", "--data-dir", folder / "data", **options)
        self.summary_file = folder / "data" / "demo.json"

    def wait_until_ready(self):
        self.wait_for_output("Stop with Ctrl-C")
        summary = self.summary
        self.url, self.logins, self.emulator_log = (
            summary["url"],
            summary["logins"],
            Path(summary["emulator_log"]),
        )
        self.api = Api(self.url, self.logins["operator"]["token"])

    @property
    def summary(self):
        return json.loads(self.summary_file.read_text())

    def executions(self):
        return read_log(self.emulator_log)


def install_wheel(folder):
    """Gives the command that runs it."""
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder], cwd=ROOT, check=True
    )
    venv.create(folder / "env")
    python, wheel = folder / "env/bin/python", next(folder.glob("*.whl"))
    subprocess.run(
        [sys.executable, "-m", "pip", "--python", python, "install", "--no-deps", "--no-index", wheel],
        check=True,
    )
    # The dependencies are borrowed. A plain path does not run the .pth file that points at the checkout.
    (next(folder.glob("env/lib/*/site-packages")) / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    return ["env", "--unset=PYTHONPATH", f"--chdir={folder}", python.with_name("groundseg")]


@pytest.fixture(scope="package")
def demo(tmp_path_factory, program):
    folder, launcher = tmp_path_factory.mktemp("demo"), install_wheel(tmp_path_factory.mktemp("wheel"))
    with core_environment(folder, program) as env:
        running = Demo(folder, env=env, program=launcher)
        try:
            running.wait_until_ready()
            yield running
        finally:
            running.stop()
