"""Finds a table's header among its first lines, and what each column holds."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

from satcom.definition import Variable
from satcom.definition.errors import quote, suggest
from satcom.errors import InputError
from satcom.tables.records import read_records, undecoded

MAX_TITLE_LINES = 100
_SEPARATORS = ",;\t|"
_DECLARED = re.compile(r'"?sep=([^"\n])"?[,;\t]*\s*', re.IGNORECASE)
_UNIT = re.compile(r"(.*?)[(\[]([^()\[\]]*)[)\]]", re.DOTALL)
_BRACKETS = str.maketrans("（）［］", "()[]")
_MAX_HEADING_CHARACTERS = 300
# Each name of a time column, with the unit that it implies.
_TIME_NAMES = {
    **dict.fromkeys(("time", "timestamp", "time_stamp", "datetime", "date_time", "date", "t"), ""),
    **dict.fromkeys(("utc", "time_utc", "utc_time", "timestamp_utc", "datetime_utc", "date_utc"), ""),
    **dict.fromkeys(("time_s", "unix_time", "elapsed_s", "seconds"), "s"),
    **dict.fromkeys(("time_ms", "timestamp_ms", "elapsed_ms"), "ms"),
}
_TIME_UNITS = {"": "", "utc": "", "gmt": "", "z": "", "s": "s", "sec": "s", "seconds": "s", "ms": "ms"}


class _Heading(NamedTuple):
    text: str
    key: str
    unit: str


@dataclass(frozen=True)
class Header:
    """`time` holds one column, or a date's and then a clock's. `ignored` explains the columns left out."""

    line: int
    separator: str
    cells: list[str]
    has_unit_row: bool
    time: tuple[int, ...]
    time_unit: str
    variables: dict[int, Variable]
    ignored: list[str]


def find_header(lines: Sequence[str], variables: Mapping[str, Variable]) -> Header:
    """The first line that names a time column and a variable."""
    by_key: dict[str, list[Variable]] = defaultdict(list)
    for variable in variables.values():
        for key in {_key(variable.full_name), _key(variable.name)}:
            by_key[key].append(variable)
    declared = _DECLARED.fullmatch(lines[0]) if lines else None
    near_miss = None
    for index in range(min(len(lines), MAX_TITLE_LINES)):
        for separator in declared[1] if declared else _SEPARATORS:
            line, cells, below = 0, list[str](), list[str]()
            if separator in lines[index] or '"' in lines[index]:
                records = read_records(lines[index:], separator, index + 1)
                with suppress(InputError, StopIteration):
                    line, cells = next(records)
                    below = next(records)[1]
            headings = [_heading(cell) for cell in cells]
            time = _time_columns(headings)
            named = any(one.key in by_key for at, one in enumerate(headings) if at not in time)
            if time and named:
                try:
                    return _header(line, separator, headings, below, time, by_key, variables)
                except InputError as error:
                    raise InputError(error.cause, line=line) from None
            if len(cells) > 1 and (time or named) and not near_miss:
                near_miss = InputError(_lack(headings, time, variables), line=line)
    raise near_miss or InputError(
        f"has no header in its first {MAX_TITLE_LINES} lines: a line with `time` and names of variables"
    )


def same_unit(written: str, unit: str) -> bool:
    if undecoded(written):
        # In an unknown code page, only the ASCII part can be compared.
        return re.sub("[^!-~]+", "?", written) == re.sub("[^!-~]+", "?", unit)
    ours, theirs = _plain_unit(written), _plain_unit(unit)
    return ours == theirs or (len(ours) == 1 and ours.lower() == theirs.lower())


def _plain_unit(unit: str) -> str:
    plain = "".join(unicodedata.normalize("NFKC", unit.replace("º", "°")).split()).replace("μ", "u")
    return re.sub("°(?=[CF])", "", re.sub("deg(rees?)?", "°", plain))


def _key(name: str) -> str:
    return "_".join(re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", name).casefold()))


def _heading(cell: str) -> _Heading:
    parts = _UNIT.fullmatch(cell.translate(_BRACKETS)) if len(cell) <= _MAX_HEADING_CHARACTERS else None
    return _Heading(cell, _key(parts[1] if parts else cell), parts[2].strip() if parts else "")


def _time_columns(headings: list[_Heading]) -> tuple[int, ...]:
    found = [at for at, one in enumerate(headings) if one.key in _TIME_NAMES]
    return tuple(sorted(found, key=lambda at: headings[at].key not in ("date", "date_utc")))


def _lack(headings: list[_Heading], time: tuple[int, ...], variables: Mapping[str, Variable]) -> str:
    if not time:
        return "the header has no time column; name one `time`"
    other = next((one.text for at, one in enumerate(headings) if at not in time), "")
    return f"no column is named after a variable: {quote(other)} is not one{suggest(other, variables)}"


def _header(
    line: int,
    separator: str,
    headings: list[_Heading],
    below: list[str],
    time: tuple[int, ...],
    by_key: Mapping[str, list[Variable]],
    variables: Mapping[str, Variable],
) -> Header:
    if len(time) > 2 or (len(time) == 2 and not headings[time[0]].key.startswith("date")):
        names = " and ".join(quote(headings[at].text) for at in time[:3])
        raise InputError(f"{names} could each be the time; keep one, and rename the rest")
    columns: dict[int, Variable] = {}
    ignored: list[str] = []
    for at, (text, key, _) in enumerate(headings):
        found = by_key.get(key, [])
        if at in time or not text:
            continue
        if len(found) > 1 and text not in variables:
            raise InputError(f"{quote(text)} could be {' or '.join(one.full_name for one in found)}")
        if not found:
            hint = suggest(text, variables) if len(ignored) < 20 else ""
            ignored.append(f"{quote(text)} is not a variable{hint if hint.endswith('?') else ''}")
        elif (variable := variables.get(text, found[0])).expression:
            ignored.append(f"{quote(text)} is derived from other variables")
        elif variable in columns.values():
            raise InputError(f"two columns hold {variable.full_name}")
        else:
            columns[at] = variable
    units = {at: headings[at].unit for at in (*time, *columns)}
    beneath = {at: below[at].strip("()[] ") if at < len(below) else "" for at in units}
    measures = [beneath[at] for at, variable in columns.items() if variable.unit]
    has_unit_row = (
        all(beneath[at].lower() in _TIME_UNITS for at in time)
        and any(measures)
        and not any(re.match("[-+.,]*[0-9]", text) for text in measures)
    )
    if has_unit_row:
        units = {at: unit or beneath[at] for at, unit in units.items()}
    for at, variable in columns.items():
        if units[at] not in ("", "-") and variable.unit and not same_unit(units[at], variable.unit):
            raise InputError(
                f"the column of {variable.full_name} is in {quote(units[at])}, "
                f"and the definition has it in {variable.unit!r}; convert the column"
            )
    if unknown := [units[at] for at in time if units[at].lower() not in _TIME_UNITS]:
        raise InputError(f"the time column may be in UTC, s or ms, not {quote(unknown[0])}")
    time_unit = _TIME_UNITS[units[time[0]].lower()] or _TIME_NAMES[headings[time[0]].key]
    cells = [one.text for one in headings]
    return Header(line, separator, cells, has_unit_row, time, time_unit, columns, ignored)
