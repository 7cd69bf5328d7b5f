"""Numbers with either decimal mark, and with or without separators between thousands."""

import re
import unicodedata
from collections.abc import Callable, Set

from satcom.definition.errors import quote
from satcom.definition.scalars import read_number
from satcom.errors import InputError

MARKS = {".": ",", ",": "."}
_SHAPES = {
    mark: re.compile(
        rf"[-+]?(?:[0-9]*|[1-9][0-9]{{0,2}}(?:[{other} '’][0-9]{{3}})+)"
        rf"(?:[{mark}][0-9]*)?(?:[eE][-+]?[0-9]+)?"
    )
    for mark, other in MARKS.items()
}
_TO_PLAIN = {mark: str.maketrans(mark, ".", f"{other} '’") for mark, other in MARKS.items()}


def tidy(cell: str) -> str:
    """Undo what spreadsheets do to keep a number as text, and what typesetting does to it."""
    if cell.startswith(("'", '="')):
        cell = cell.lstrip("=").strip("'\"")
    if cell.isascii():
        return cell
    # Superscripts stay, or 10³ would become 103.
    plain = (one if one in "⁰¹²³⁴⁵⁶⁷⁸⁹" else unicodedata.normalize("NFKC", one) for one in cell)
    return "".join(plain).replace("−", "-").replace("–", "-")


def decimal_marks(text: str) -> set[str]:
    """The decimal marks with which the text is a number."""
    return {mark for mark, shape in _SHAPES.items() if shape.fullmatch(text)}


def read_cell_number(text: str, table_marks: Callable[[str], Set[str]]) -> float:
    """`table_marks` tells which decimal marks the table is known to use. It is asked only about a doubt."""
    marks = decimal_marks(text)
    if len(marks) == 2 and (doubtful := next((mark for mark in MARKS if mark in text), None)):
        marks = set(table_marks(doubtful))
        if len(marks) != 1:
            decimal, grouped = text.replace(doubtful, "."), text.replace(doubtful, "")
            raise InputError(
                f"{quote(text)} is ambiguous: write it as {decimal}0 for a fraction, or else as {grouped}"
            )
    return read_number(text.translate(_TO_PLAIN[min(marks)]) if marks and text.strip(".,") else text)
