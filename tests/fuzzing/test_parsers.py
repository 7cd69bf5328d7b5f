"""Valid input, damaged at random but from a fixed seed, never makes a parser fail in any way but refusing it."""

import re
from contextlib import suppress

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from satcom.errors import InputError
from tests.fuzzing.targets import TARGETS, report_fuzzer

_AWKWARD = [
    b"",
    b"0",
    b"-1",
    b"1e999",
    b"nan",
    b"9" * 30,
    b"4294967296",
    b"null",
    b"[]",
    b"\0",
    b"\xff",
    b"\n",
    b'"',
]
_damage = st.lists(
    st.tuples(st.integers(0, 10**6), st.sampled_from(_AWKWARD) | st.binary(max_size=3)),
    min_size=1,
    max_size=3,
)


def survives_damage(target, seeds):
    @given(st.sampled_from(seeds), _damage)
    @settings(max_examples=80, suppress_health_check=list(HealthCheck))
    def check(seed, damage):
        words = re.findall(rb"[\w.+-]+|.", seed, re.DOTALL)
        for place, word in damage:
            words[place * 7919 % len(words)] = word
        with suppress(InputError):
            target(b"".join(words))

    for seed in seeds:
        target(seed)
    check()


@pytest.mark.parametrize("name", TARGETS)
def test_a_parser_refuses_or_reads(name):
    survives_damage(*TARGETS[name])


def test_the_contact_service_takes_or_sets_aside_any_report(db):
    survives_damage(*report_fuzzer())
