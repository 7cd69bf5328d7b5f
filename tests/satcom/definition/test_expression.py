import contextlib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from satcom.definition import Expression, ExpressionError

NAMES = {"x": 4, "eps.in": 2.5, "mode": "safe", "flags": ["a"], "cells": [3, 5], "broken": None}


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1 + 2 * x ** 2 - 7 // 2 % 2", 32),
        ("-eps.in / 2", -1.25),
        ("0 < x <= 4 and not x == 3", True),
        ("1 < x < 3 or false", False),
        ("'a.b' if mode == 'safe' else 1 / 0", "a.b"),
        ("'a' in flags and mode not in ['normal']", True),
        ("max(cells) - cells[0] + sqrt(x)", 4.0),
        ("(0xF0 >> x | 1 << 8) & xor(0x1FF, 1)", 0x10E),
        ("clamp(round(degrees(pi)), 0, 90)", 90),
        ("2 ** 64 + 1", 2**64 + 1),
    ],
)
def test_evaluates(text, value):
    assert repr(Expression(text).evaluate(NAMES)) == repr(value)


def test_lists_its_names_and_takes_the_callers_functions():
    expression = Expression("eps.in + noise(x) * pi")
    assert expression.names == {"eps.in", "x"}
    assert expression.evaluate(NAMES, {"noise": lambda size: 0}) == 2.5


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("(1).real", "not allowed"),
        ("[x for x in cells]", "not allowed"),
        ("lambda: 1", "not allowed"),
        ("f'{x}'", "not allowed"),
        ("max(*cells)", "not allowed"),
        ("x.__class__", "not allowed"),
        ("x ^ 2", r"write a \*\* b"),
        ("x = 2", "write =="),
        ("x && x", "as words"),
        ("0,5 * x", "decimals with a point"),
        ("", "not an expression"),
        ("1+" * 600 + "1", "longer than the limit"),
        ("-" * 900 + "1", "deeper than the limit|cannot be parsed"),
        ("9 ** 9 ** 9", "too large"),
        ("1 << 10 ** 12", "too large"),
        ("round(1, -10 ** 9)", "too large"),
        ("mode * 10 ** 9", "not a number"),
        ("(-1) ** 0.5", "domain"),
        ("x / 0", "division by zero"),
        ("mod", "did you mean 'mode'"),
        ("open('f')", "unknown function 'open'"),
        ("broken != 1", "broken has no valid value"),
    ],
)
def test_refuses(text, cause):
    with pytest.raises(ExpressionError, match=cause):
        Expression(text).evaluate(NAMES)


FORMULAS = st.recursive(
    st.sampled_from(["x", "0", "3", "2.5", "1e308", "mode", "cells"]),
    lambda inner: (
        st.builds(
            "({} {} {})".format,
            inner,
            st.sampled_from(["+", "-", "*", "/", "//", "%", "**", "<<", "&", "<", "==", "and", "in"]),
            inner,
        )
        | st.builds("{}({})".format, st.sampled_from(["sqrt", "int", "max", "exp", "round"]), inner)
    ),
)


@given(FORMULAS)
def test_any_formula_gives_a_plain_value_or_an_expression_error(text):
    with contextlib.suppress(ExpressionError):
        assert isinstance(Expression(text).evaluate(NAMES), int | float | str | list)
