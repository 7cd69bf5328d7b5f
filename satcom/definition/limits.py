"""When a value is out of order."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

from satcom.definition.errors import ExpressionError
from satcom.definition.expression import Expression

Status = Literal["ok", "warning", "critical", "invalid"]
Span = tuple[float | None, float | None]

_BY_GRAVITY: tuple[Status, ...] = ("ok", "invalid", "warning", "critical")


@dataclass(frozen=True)
class Limits:
    """Numbers are in order within (low, high), ends included. States are at fault when they are listed.

    An alarm starts after `persistence` samples, and ends once the value is `hysteresis` inside the range.
    The first of `cases` whose condition holds replaces the ranges.
    """

    warning: Span = (None, None)
    critical: Span = (None, None)
    warning_states: frozenset[str | bool] = frozenset()
    critical_states: frozenset[str | bool] = frozenset()
    hysteresis: float = 0
    persistence: int = 1
    cases: tuple[tuple[Expression, "Limits"], ...] = ()

    @cached_property
    def names(self) -> frozenset[str]:
        """The variables that the cases read."""
        return frozenset().union(*(condition.names for condition, _ in self.cases))

    @cached_property
    def in_order(self) -> tuple[float, float]:
        """The numbers that break no limit."""
        lows, highs = (
            [end for end in ends if end is not None] for ends in zip(self.warning, self.critical, strict=True)
        )
        return max(lows, default=-math.inf), min(highs, default=math.inf)

    def in_force(self, values: Mapping[str, Any]) -> "Limits":
        """A case that cannot be worked out, for want of a value, does not hold."""
        for condition, limits in self.cases:
            try:
                if condition.names <= values.keys() and condition.evaluate(values):
                    return limits
            except ExpressionError:
                pass
        return self

    def status(self, value: Any, previous: str = "ok") -> Status:
        if type(value) in (str, bool):
            return (
                "critical"
                if value in self.critical_states
                else "warning"
                if value in self.warning_states
                else "ok"
            )
        if _outside(value, self.critical, self.hysteresis if previous == "critical" else 0):
            return "critical"
        return (
            "warning" if _outside(value, self.warning, 0 if previous == "ok" else self.hysteresis) else "ok"
        )


def _outside(value: float, span: Span, margin: float) -> bool:
    low, high = span
    return (low is not None and value < low + margin) or (high is not None and value > high - margin)


def judge(limits: Limits | None, value: Any, previous: str = "ok") -> Status:
    """An array or a set of flags is as its worst member."""
    if value is None or (type(value) is float and not math.isfinite(value)):
        return "invalid"
    if type(value) is list:
        return max((judge(limits, one, previous) for one in value), key=_BY_GRAVITY.index, default="ok")
    return limits.status(value, previous) if limits else "ok"
