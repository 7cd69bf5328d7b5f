"""Compiles generated C under strict warnings and sanitizers, and talks to it through a pipe."""

import hmac
import subprocess
from enum import IntEnum
from pathlib import Path

HERE = Path(__file__).parent
WARNINGS = ["-Wall", "-Wextra", "-Wpedantic", "-Wconversion", "-Wshadow", "-Werror"]
SANITIZERS = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"]

Result = IntEnum("Result", "OK NO_ROOM WRONG_LENGTH OUT_OF_RANGE MISMATCH UNKNOWN BAD_CRC", start=0)


def write(folder, files):
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8")


def compile_in(folder, *command):
    done = subprocess.run([*command, *WARNINGS], cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr[:4000]


def build(gcc, folder, files):
    write(folder, files)
    sources = [name for name in files if name.endswith(".c") and name != "manual.c"]
    compile_in(folder, gcc, "-std=c99", *SANITIZERS, f"-I{HERE}", *sources, "-o", "program")
    return folder / "program"


class Program:
    def __init__(self, path):
        self.events = []
        self.hmac_works = True
        self._process = subprocess.Popen([path], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._process.communicate(timeout=10)
        assert self._process.returncode == 0

    def ask(self, *words):
        """The words of the answer. Lines before it are added to `events`."""
        self._say(*words)
        while True:
            line = self._process.stdout.readline()
            assert line, "the program stopped; the sanitizer's report is on standard error"
            kind, *rest = line.split()
            values = [_read(word) for word in rest]
            if kind == "=":
                return values
            if kind == "hmac":
                self._say(hmac.digest(values[0], b"".join(values[1:]), "sha256") if self.hmac_works else b"")
            else:
                self.events.append((kind, *values))

    def _say(self, *words):
        print(*map(_written, words), file=self._process.stdin, flush=True)


def _written(word):
    if isinstance(word, bytes):
        return f"x{word.hex()}"
    return word.hex() if isinstance(word, float) else str(word)


def _read(word):
    if word.startswith("x"):
        return bytes.fromhex(word[1:])
    return int(word) if word.lstrip("-").isdigit() else float.fromhex(word)
