import subprocess

import pytest

from tests.groundseg.emulation.running import Running
from tests.satcom.emulator.ground import KEY


@pytest.fixture
def emulate():
    """Start `groundseg emulate`, and wait until it listens."""
    started = []

    def start(*arguments, stdin=subprocess.DEVNULL):
        started.append(Running(arguments, stdin))
        started[-1].wait_until_ready()
        return started[-1]

    yield start
    for running in started:
        running.close()


@pytest.fixture
def demosat(examples, tmp_path):
    key_file = tmp_path / "mission.key"
    key_file.write_text(f"{KEY.secret.hex()}\n")
    return examples / "demosat.yaml", "--key-file", key_file
