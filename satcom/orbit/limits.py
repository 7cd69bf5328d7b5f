"""Checks on the numbers and time windows that callers give."""

from satcom.errors import InputError
from satcom.orbit.earth import DAY_S
from satcom.times import format_time, parse_time

MAX_WINDOW_DAYS = 366
EARLIEST_S = parse_time("1957-01-01")
LATEST_S = parse_time("2200-01-01")


def check_range(name: str, value: float, lowest: float, highest: float) -> None:
    # Written so that NaN fails too.
    if not lowest <= value <= highest:
        raise InputError(f"{name} must be from {lowest:,.12g} to {highest:,.12g}, not {value}")


def check_time(name: str, time_s: float) -> None:
    if not EARLIEST_S <= time_s <= LATEST_S:
        raise InputError(f"{name} must be in the years 1957 to 2199")


def check_window(start_s: float, end_s: float) -> None:
    check_time("the start", start_s)
    check_time("the end", end_s)
    if end_s <= start_s:
        raise InputError(f"the end, {format_time(end_s)}, is not after the start, {format_time(start_s)}")
    if end_s - start_s > MAX_WINDOW_DAYS * DAY_S:
        raise InputError(
            f"the window is {(end_s - start_s) / DAY_S:,.1f} days long; the limit is {MAX_WINDOW_DAYS}"
        )
