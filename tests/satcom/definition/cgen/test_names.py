"""Whatever a definition calls things, and whatever it says of them, the C means the same."""

import subprocess

import pytest

from satcom.definition.cgen import generate
from satcom.errors import InputError
from tests.satcom.definition.cgen.definitions import define
from tests.satcom.definition.cgen.harness import build, compile_in, write

TEXTS = [
    "*/ #error injected /*",
    "*\\\n/\n#error injected",
    "*??/\n/ injected",
    "/*/ **// ???/",
    "ends in a backslash \\",
    "{{ 7 * 7 }} {% raw %} gs_result",
    "\u202e reversed °C",
    "*" * 99 + "/" * 99 + "*" * 99,
]
WORDS = ["int", "int_", "class", "NULL", "bool", "linux", "uint8_t", "value", "Value", "time_s", "errno"]
LABELS = {"-9223372036854775808": "*/", "-1": "a b", "1": "a-b", "2": "variable", "3": "日本", "4": '"\\'}


def awkward(text):
    members = {word: {"type": "u8", "description": text, "unit": text} for word in WORDS}
    state = {"id": 1, "type": "i64", "enum": LABELS | {"5": text}, "description": text}
    subsystems = {
        "a": {"variables": {"b_c": state}, "errors": {"e": {"id": 1, "details": members}}},
        "a_b": {"variables": {"c": state, "C": state | {"id": 2}}},
        "A": {"commands": {"go": {"id": 1, "description": text, "arguments": members}}},
        # These would be the names of the protocol's own macros.
        "ground": {"description": text},
        "reason": {"variables": {"bad": {"id": 1, "type": "u8", "enum": {"77": "mac"}}}},
    }
    return define(
        name=" ".join(text.split())[:100].replace("\u202e", ""),
        description=text,
        link={"protocol": "incp"},
        subsystems={name: {"address": 20 + n, **keys} for n, (name, keys) in enumerate(subsystems.items())},
        packets={"p": {"description": text, "match": {"incp.beacon": 1}, "fields": ["a.b_c", "a_b.c"]}},
    )


def code_of(gcc, folder, files):
    """The mission's C without its comments."""
    write(folder, files)
    command = [gcc, "-std=c99", "-E", "-P", "-Wall", "-Werror", "t_mission.c"]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True).stdout.split()


@pytest.fixture(scope="module")
def plain_code(program, tmp_path_factory):
    return code_of(program("gcc"), tmp_path_factory.mktemp("plain"), generate(awkward("x"), "t").files)


@pytest.mark.parametrize("text", TEXTS)
def test_text_never_leaves_its_comment(program, tmp_path, plain_code, text):
    assert code_of(program("gcc"), tmp_path, generate(awkward(text), "t").files) == plain_code


def test_clashing_names_compile_and_keep_their_own_values(program, tmp_path):
    generated = generate(awkward(" ".join(TEXTS)), "t")
    checks = [
        "T_GROUND_ADDRESS == 10 && T_GROUND_ADDRESS_2 == 23",
        "T_REASON_BAD_MAC == 1 && T_REASON_BAD_MAC_2 == 77",
        "T_A_B_C_VARIABLE == 1 && T_A_B_C_VARIABLE_2 == 2",
        "T_A_B_C_A_B == -1 && T_A_B_C_A_B_2 == 1 && T_A_B_C_CODE_3 == 3",
        "T_A_B_C_CODE_9223372036854775808 == INT64_MIN",
        "offsetof(t_a_go_arguments, int_) == 0 && offsetof(t_a_go_arguments, value_2) == 8",
        "offsetof(t_a_e_details, time_s) == 0",
    ]
    check = "".join(f"typedef char check_{n}[({text}) ? 1 : -1];\n" for n, text in enumerate(checks))
    write(tmp_path, generated.files | {"check.c": f'#include <errno.h>\n#include "t_mission.h"\n{check}'})
    for standard in ("-std=c99", "-std=gnu17"):
        compile_in(tmp_path, program("gcc"), standard, "-fsyntax-only", "check.c", "t_mission.c")
    compile_in(tmp_path, program("g++"), "-fsyntax-only", "check.c")
    assert (
        "int in the arguments of A.go is called int_ in C, where int is taken" in generated.catalogue.renamed
    )


def test_a_matched_callsign_stays_a_string(program, tmp_path):
    callsign = '"\\??/É1-'
    packet = {"match": {"ax25.source": callsign}, "fields": [{"constant": 1, "type": "u8"}]}
    main = '#include <stdio.h>\n#include "t_mission.h"\nint main(void) { puts(T_P_PACKET_AX25_SOURCE); }\n'
    path = build(program("gcc"), tmp_path, generate(define(packets={"p": packet})).files | {"main.c": main})
    assert subprocess.run([path], capture_output=True, check=True).stdout.decode() == callsign + "\n"


@pytest.mark.parametrize(
    ("name", "prefix"),
    [("Quetzal-1", "quetzal_1"), ("3Cat", "mission_3cat"), ("../é", "e"), ("衛星", "mission")],
)
def test_the_prefix_comes_from_the_missions_name(name, prefix):
    assert f"{prefix}_mission.h" in generate(define(name)).files


@pytest.mark.parametrize("prefix", ["", "1a", "a b", "../a", "a\n", "a" * 33])
def test_a_prefix_that_is_no_identifier_is_refused(prefix):
    with pytest.raises(InputError, match="must be a letter"):
        generate(define(), prefix)
