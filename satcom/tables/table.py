"""A table's rows as times and raw values."""

import re
from collections.abc import Iterator, Mapping, Set
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import BinaryIO, Literal

from satcom.definition import Kind, Raw, Variable
from satcom.definition.errors import quote
from satcom.errors import InputError
from satcom.tables.dates import ORDERS, date_orders, read_cell_time
from satcom.tables.header import MAX_TITLE_LINES, find_header, same_unit
from satcom.tables.numbers import decimal_marks, read_cell_number, tidy
from satcom.tables.records import read_lines, read_records, undecoded

_NO_VALUE = frozenset(("-", "na", "n/a", "#n/a", "nan", "null", "none"))
_WITH_UNIT = re.compile(r"([-+0-9.,'’ ]{0,100}[0-9](?:[eE][-+]?[0-9]+)?) ?([^-+0-9.,'’ ].*)")
# Unix seconds from 1979 to 2106. Smaller numbers may be a spreadsheet's days, or a date's digits.
_UNIX_S = (3e8, 2.0**32)
_MAX_ELAPSED_START_S = 10_000


@dataclass(frozen=True)
class Row:
    """`raw` leaves out empty cells, and holds None for one that says there is no value."""

    line: int
    time_s: float
    raw: dict[Variable, Raw]


class Table:
    """Iterating gives a `Row`, or an `InputError` for a row that fails. A file that fails raises one.

    The file must be seekable: a doubtful date or number is settled by what the whole table shows,
    unless `date_order` or `decimal` says. With `elapsed`, times may be seconds from any start.
    """

    def __init__(
        self,
        file: BinaryIO,
        variables: Mapping[str, Variable],
        *,
        source: str | None = None,
        encoding: str | None = None,
        decimal: Literal[".", ","] | None = None,
        date_order: Literal["ymd", "dmy", "mdy"] | None = None,
        elapsed: bool = False,
    ) -> None:
        self._file, self._source, self._encoding = file, source, encoding
        self._decimal, self._date_order, self._elapsed = decimal, date_order, elapsed
        try:
            lines = list(islice(read_lines(file, encoding), MAX_TITLE_LINES + 10))
            self._header = find_header(lines, variables)
        except InputError as error:
            raise InputError(error.cause, source=source, line=error.line) from None
        self.variables = list(self._header.variables.values())
        self.ignored = self._header.ignored

    def __iter__(self) -> Iterator[Row | InputError]:
        for line, cells in self._records():
            try:
                yield self._row(line, cells)
            except InputError as error:
                if error.line is not None:
                    raise
                yield InputError(error.cause, source=self._source, line=line)

    def _records(self) -> Iterator[tuple[int, list[str]]]:
        header = self._header
        headings = [header.cells[0].lstrip("# "), *header.cells[1:]]
        lines = islice(read_lines(self._file, self._encoding), header.line - 1, None)
        try:
            records = read_records(lines, header.separator, header.line)
            for line, cells in islice(records, 1 + header.has_unit_row, None):
                # Joined files repeat the header.
                if [cells[0].lstrip("# "), *cells[1:]] != headings:
                    yield line, cells + [""] * (len(header.cells) - len(cells))
        except InputError as error:
            raise InputError(error.cause, source=self._source, line=error.line) from None

    def _row(self, line: int, cells: list[str]) -> Row:
        if any(cells[self._width :]):
            raise InputError(f"the row has more cells than the header's {self._width}")
        time_s, raw = self._time(self._time_text(cells)), {}
        for at, variable in self._header.variables.items():
            try:
                if cells[at]:
                    raw[variable] = self._raw(variable, cells[at])
            except InputError as error:
                if error.line is not None:
                    raise
                raise InputError(f"{variable.full_name}: {error.cause}") from None
        return Row(line, time_s, raw)

    def _raw(self, variable: Variable, cell: str) -> Raw:
        if undecoded(cell):
            raise InputError("the cell is not UTF-8 text; save the file as UTF-8")
        labels = (*variable.enum.values(), *variable.flags.values())
        word = cell.lower()
        if word in _NO_VALUE and variable.kind is not Kind.STRING and word not in map(str.lower, labels):
            return None
        if _is_number(variable):
            return variable.to_raw(read_cell_number(_bare(cell, variable), self._marks))
        if variable.kind is Kind.TIME and variable.count is None:
            return variable.to_raw(read_cell_time(tidy(cell), lambda: {self._date_order or ""}))
        return variable.to_raw(cell)

    def _time_text(self, cells: list[str]) -> str:
        return " ".join(tidy(cells[at]) for at in self._header.time).strip()

    def _time(self, text: str) -> float:
        if not text:
            raise InputError("the row has no time")
        unit = self._header.time_unit
        if not decimal_marks(text) or (not unit and re.fullmatch("(19|20)[0-9]{6}", text)):
            return read_cell_time(text, lambda: {self._date_order} if self._date_order else self._survey[1])
        number = read_cell_number(text, self._marks)
        seconds = number / 1000 if unit == "ms" or (not unit and number >= _UNIX_S[0] * 1000) else number
        if _UNIX_S[0] <= seconds < _UNIX_S[1] or (self._elapsed and (unit or self._counts_up)):
            return seconds
        hint = ", or head the column `time (s)`" if self._elapsed else ""
        raise InputError(f"the time {quote(text)} is ambiguous; write it as 2026-04-27 12:00:00{hint}")

    def _marks(self, doubtful: str) -> Set[str]:
        if self._decimal:
            return {self._decimal}
        # Where commas part the columns, a point is a decimal point unless something says otherwise.
        return self._survey[0] | ({"."} if doubtful == "." and self._header.separator == "," else set())

    @cached_property
    def _width(self) -> int:
        """Cells past the last heading mean that a row has slipped."""
        return max(at for at, cell in enumerate(self._header.cells, 1) if cell)

    @cached_property
    def _counts_up(self) -> bool:
        """Whether the times start too low to be a spreadsheet's days."""
        whole = re.fullmatch(r"([0-9]{1,9})([.,][0-9]*)?", self._time_text(next(self._records())[1]))
        return whole is not None and int(whole[1]) < _MAX_ELAPSED_START_S

    @cached_property
    def _survey(self) -> tuple[set[str], set[str]]:
        """The decimal marks that some number proves, and the orders that every date allows."""
        proven, orders = set[str](), set(ORDERS)
        numeric = {at: variable for at, variable in self._header.variables.items() if _is_number(variable)}
        for _, cells in self._records():
            time = self._time_text(cells)
            orders &= date_orders(time) or orders
            for text in (time, *(_bare(cells[at], variable) for at, variable in numeric.items())):
                if len(marks := decimal_marks(text)) == 1:
                    proven |= marks
        return proven, orders


def _is_number(variable: Variable) -> bool:
    return variable.kind in (Kind.INTEGER, Kind.FLOAT) and variable.count is None


def _bare(cell: str, variable: Variable) -> str:
    """A number's text, less the variable's own unit if that follows it."""
    text = tidy(cell)
    parts = _WITH_UNIT.fullmatch(text) if variable.unit else None
    return parts[1] if parts and same_unit(parts[2], variable.unit) else text
