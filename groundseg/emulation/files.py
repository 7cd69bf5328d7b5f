"""What the emulator writes: its log, its capture and its state."""

import json
from collections.abc import Iterable
from pathlib import Path

from groundseg.cli.output import warn
from groundseg.files import write_private, writing
from satcom.definition import Mission
from satcom.emulator import memory
from satcom.emulator.channel import Delivery
from satcom.emulator.incp_computer import IncpComputer
from satcom.emulator.spacecraft import Execution
from satcom.errors import InputError
from satcom.protocols import pcap
from satcom.text import read_text
from satcom.times import format_time

_MAX_STATE_BYTES = 16_000_000


def _append(path: Path, data: bytes) -> None:
    with writing(path), path.open("ab") as file:
        file.write(data)


class ExecutionLog:
    def __init__(self, path: Path) -> None:
        self._path = path
        _append(path, b"")

    def write(self, execution: Execution) -> None:
        entry = {
            "time": format_time(execution.time_s),
            "name": execution.name,
            "arguments": execution.arguments,
            "instruction": execution.instruction,
        }
        _append(self._path, f"{json.dumps(entry)}\n".encode())


class Capture:
    """Each frame that anybody heard, once. The file stays open, so that it may be a pipe to Wireshark."""

    def __init__(self, path: Path) -> None:
        self._path = path
        with writing(path):
            self._file = path.open("wb", buffering=0)
            self._file.write(pcap.header())

    def write(self, heard: Iterable[Delivery]) -> None:
        frames = dict.fromkeys((one.time_s, one.sender, one.frame) for one in heard)
        with writing(self._path):
            for time_s, _, frame in frames:
                self._file.write(pcap.record(time_s, frame))

    def close(self) -> None:
        self._file.close()


def keep_state(path: Path, computer: IncpComputer, mission: Mission) -> None:
    """Restore the computer from `path`, if that exists, and from now on write every change to it."""
    launch_key = computer.key
    if text := path.exists() and read_text(path, max_bytes=_MAX_STATE_BYTES).strip():
        try:
            memory.restore(computer, mission, text)
        except InputError as error:
            raise InputError(error.cause, source=str(path)) from None
    if computer.key != launch_key:
        warn(f"{path} holds a rotated key, which takes the place of the key file's")

    def commit() -> None:
        with writing(path):
            write_private(path, memory.dump(computer, launch_key))

    computer.executive.commit = commit
    commit()
