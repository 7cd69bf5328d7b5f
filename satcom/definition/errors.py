"""What can be wrong with a definition, an expression or a command's arguments."""

from collections.abc import Iterable, Mapping, Sequence
from difflib import get_close_matches
from itertools import islice

from satcom.errors import InputError

_MAX_CANDIDATES = 2000


class DefinitionError(InputError):
    """A definition that cannot be used. It reads as its first mistake; `problems` has them all."""

    def __init__(self, problems: Sequence[InputError]) -> None:
        self.problems = tuple(sorted(problems, key=lambda problem: problem.line or 0))
        first = self.problems[0]
        super().__init__(first.cause, source=first.source, line=first.line)


class ArgumentError(InputError):
    """Values that do not suit a layout. `errors` has a message for each name at fault."""

    def __init__(self, errors: Mapping[str, str]) -> None:
        self.errors = dict(errors)
        super().__init__("; ".join(f"{name}: {message}" for name, message in errors.items()))


class ExpressionError(InputError):
    """An expression that cannot be read or worked out."""


def quote(value: object) -> str:
    """Show a user's value in a message: on one line, and not too much of it."""
    if isinstance(value, int) and value.bit_length() > 128:
        return "a number of that size"
    text = repr(value)
    return text if len(text) <= 60 else f"{text[:57]}..."


def suggest(word: object, known: Iterable[str]) -> str:
    """The end of a message about an unknown word: the nearest known one, or else a short list of them."""
    by_lower = {name.lower(): name for name in islice(known, _MAX_CANDIDATES)}
    wanted = str(word)[:200].lower()
    near = get_close_matches(wanted, by_lower, n=1, cutoff=0.7) or [
        name for name in by_lower if name.startswith(f"{wanted}_") or name.endswith(f".{wanted}")
    ]
    if near:
        return f"; did you mean {by_lower[near[0]]!r}?"
    return f"; expected one of {', '.join(by_lower.values())}" if 0 < len(by_lower) <= 30 else ""
