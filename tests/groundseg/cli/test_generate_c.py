import subprocess

import pytest

from groundseg.cli.main import run
from tests.satcom.definition.cgen.harness import compile_in


@pytest.fixture
def generate_c(examples, capsys):
    def call(*options, definition=examples / "demosat.yaml"):
        return run(["generate-c", *map(str, (definition, *options))]), *capsys.readouterr()

    return call


def test_the_files_compile_optimised_and_need_only_string_functions(groundseg, program, examples, tmp_path):
    folder = tmp_path / "new" / "flight"
    done = groundseg("generate-c", examples / "demosat.yaml", "--output", folder, "--prefix", "Sat")
    assert (done.returncode, done.stderr) == (0, "")
    assert sorted(done.stdout.split("\n")[:-1]) == sorted(map(str, folder.glob("sat_*")))
    options = ["-std=c99", "-Os", "-fno-stack-protector", "-U_FORTIFY_SOURCE", "-r", "-o", "all.o"]
    compile_in(folder, program("gcc"), *options, *folder.glob("*.c"))
    listing = subprocess.run([program("nm"), "-P", folder / "all.o"], capture_output=True, text=True).stdout
    kinds = dict(line.split()[:2] for line in listing.splitlines())
    assert kinds["sat_session_open"] == "T"
    assert {name for name in kinds if kinds[name] == "U"} <= {"memcpy", "memmove", "memset", "strlen"}
    assert not set(kinds.values()) & set("bBdD")


def test_only_what_changed_is_written_again(generate_c, tmp_path):
    generate_c("--output", tmp_path)
    stale, kept = tmp_path / "demosat_mission.h", tmp_path / "demosat_wire.h"
    text, time = stale.read_bytes(), kept.stat().st_mtime_ns
    stale.write_bytes(text[:200])
    assert generate_c("--output", tmp_path)[0] == 0
    assert (stale.read_bytes(), kept.stat().st_mtime_ns) == (text, time)


def test_a_users_own_file_is_never_replaced(generate_c, tmp_path):
    own = tmp_path / "demosat_mission.c"
    own.write_text("int mine;\n")
    status, _, error = generate_c("--output", tmp_path)
    assert status == 2
    assert "demosat_mission.c: was not written by generate-c" in error
    assert (list(tmp_path.iterdir()), own.read_text()) == ([own], "int mine;\n")


def test_an_output_that_is_a_file_is_named(generate_c, tmp_path):
    (tmp_path / "file").touch()
    status, _, error = generate_c("--output", tmp_path / "file")
    assert status == 2
    assert "file: cannot be written" in error


def test_a_bad_definition_writes_nothing(generate_c, tmp_path):
    (tmp_path / "bad.yaml").write_text("name: X\nsubsystem: {}\n")
    status, _, error = generate_c("--output", tmp_path / "out", definition=tmp_path / "bad.yaml")
    assert status == 2
    assert "bad.yaml, line 2" in error
    assert not (tmp_path / "out").exists()


def test_a_changed_name_is_warned_of(generate_c, tmp_path):
    command = "{header: '01', arguments: {switch: {type: u8}}}"
    (tmp_path / "x.yaml").write_text(f"name: X\nsubsystems: {{s: {{commands: {{c: {command}}}}}}}\n")
    status, _, error = generate_c("--output", tmp_path, definition=tmp_path / "x.yaml")
    assert status == 0
    assert "switch in the arguments of s.c is called switch_" in error
