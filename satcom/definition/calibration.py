"""From a raw number to engineering units, and back."""

import math
from bisect import bisect_right
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import pairwise

from satcom.definition.errors import ExpressionError
from satcom.definition.expression import Expression

_GRID_STEPS = 256


@dataclass(frozen=True)
class Linear:
    """`raw * scale + offset`, in exact fractions, so that 7412 mV is 7.412 V and not 7.412000000000001."""

    scale: Fraction = Fraction(1)
    offset: Fraction = Fraction(0)

    @cached_property
    def terms(self) -> tuple[int, int, int]:
        """Whole numbers a, b and d for which the value is `(raw * a + b) / d`."""
        divisor = math.lcm(self.scale.denominator, self.offset.denominator)
        return int(self.scale * divisor), int(self.offset * divisor), divisor

    def apply(self, raw: float) -> float:
        factor, addend, divisor = self.terms
        return raw * factor + addend if divisor == 1 else (raw * factor + addend) / divisor

    def invert(self, value: float) -> Fraction:
        return (Fraction(value) - self.offset) / self.scale


@dataclass(frozen=True)
class Polynomial:
    """Coefficients from the constant term upwards."""

    coefficients: tuple[float, ...]

    def apply(self, raw: float) -> float:
        value = 0.0
        for coefficient in reversed(self.coefficients):
            value = value * raw + coefficient
        return value


@dataclass(frozen=True)
class Table:
    """Straight lines between (raw, value) points in rising order of raw. Beyond them there is no value."""

    points: tuple[tuple[float, float], ...]

    def apply(self, raw: float) -> float:
        if not self.points[0][0] <= raw <= self.points[-1][0]:
            return math.nan
        index = bisect_right(self.points, (raw, math.inf))
        left, start = self.points[index - 1]
        if raw == left:
            return float(start)
        right, end = self.points[index]
        return start + (end - start) * (raw - left) / (right - left)


@dataclass(frozen=True)
class Formula:
    """An expression of `raw`. Where it cannot be worked out there is no value."""

    expression: Expression

    def apply(self, raw: float) -> float:
        try:
            return float(self.expression.evaluate({"raw": raw}))
        except (ExpressionError, TypeError, ValueError, OverflowError):
            return math.nan


Curve = Polynomial | Table | Formula
Calibration = Linear | Curve


class Inverse:
    """Finds the raw number for a value on a curve: a coarse grid brackets it, and bisection closes in."""

    def __init__(self, curve: Curve, low: float, high: float, *, whole: bool) -> None:
        self._curve = curve
        self._whole = whole
        samples = ((raw, curve.apply(raw)) for raw in sorted(self._grid(low, high)))
        self._samples = [(raw, value) for raw, value in samples if math.isfinite(value)]
        values = [value for _, value in self._samples]
        self.span = (min(values), max(values)) if values else (math.inf, -math.inf)

    def _grid(self, low: float, high: float) -> set[float]:
        grid: list[float]
        if isinstance(self._curve, Table):
            grid = [min(max(raw, low), high) for raw, _ in self._curve.points]
        else:
            # Doubling steps cover the small end of a wide range, where curves such as log bend most.
            grid = [0, *(sign * 2**power for sign in (1, -1) for power in range(-40, 128))]
            if self._whole:
                grid += [low + (high - low) * step // _GRID_STEPS for step in range(_GRID_STEPS + 1)]
                grid += [high - 1, low + 1]
        if self._whole:
            grid = [rounded(raw) for raw in grid for rounded in (math.floor, math.ceil)]
        return {raw for raw in grid if low <= raw <= high}

    def find(self, value: float) -> float:
        """The raw number whose value is nearest. Where the curve folds, the one nearest to zero."""
        brackets = [
            (left, right)
            for left, right in pairwise(self._samples)
            if min(left[1], right[1]) <= value <= max(left[1], right[1])
        ]
        found = [end for bracket in brackets for end in self._bisect(*bracket, value)] or self._samples
        return min(found, key=lambda sample: (abs(sample[1] - value), abs(sample[0]), -sample[0]))[0]

    def _bisect(
        self, left: tuple[float, float], right: tuple[float, float], value: float
    ) -> list[tuple[float, float]]:
        rising = left[1] < right[1]
        for _ in range(80):
            raw = (left[0] + right[0]) // 2 if self._whole else (left[0] + right[0]) / 2
            middle = (raw, self._curve.apply(raw))
            if raw in (left[0], right[0]) or not math.isfinite(middle[1]):
                break
            if (middle[1] < value) == rising:
                left = middle
            else:
                right = middle
        return [left, right]
