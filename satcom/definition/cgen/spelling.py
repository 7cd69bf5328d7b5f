"""How users' names and text are written in C, so that none of it can be read as anything else."""

import re
import textwrap
import unicodedata
from collections.abc import Iterable

from satcom.definition.errors import quote
from satcom.errors import InputError

_PREFIX = re.compile(r"[A-Za-z][A-Za-z0-9_]{0,31}")
_COMMENT_WIDTH = 100
# Keywords of C and C++, and the lower-case macros of compilers and standard headers.
_RESERVED = re.compile(
    r"""alignas|alignof|and|and_eq|asm|assert|auto|bitand|bitor|bool|break|case|catch|char|class|co_await
    |co_return|co_yield|compl|complex|concept|const|const_cast|consteval|constexpr|constinit|continue
    |decltype|default|delete|do|double|dynamic_cast|else|enum|errno|explicit|export|extern|false|float|for
    |friend|goto|i386|if|imaginary|inline|int|linux|long|math_errhandling|mips|mutable|namespace|new
    |noexcept|noreturn|not|not_eq|nullptr|offsetof|operator|or|or_eq|private|protected|public|register
    |reinterpret_cast|requires|restrict|return|short|signed|sizeof|sparc|static|static_assert|static_cast
    |stderr|stdin|stdout|struct|switch|template|this|thread_local|throw|true|try|typedef|typeid|typename
    |typeof|typeof_unqual|union|unix|unsigned|using|virtual|void|volatile|while|xor|xor_eq
    |(u?int\d+|char\d+|wchar|size)_t""",
    re.VERBOSE,
)


def identifier(text: str) -> str:
    """Lower case, so that a member never meets an upper-case macro. It may be empty or start with a digit."""
    plain = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    return re.sub(r"[^a-z0-9]+", "_", plain.lower()).strip("_")


def choose_prefix(given: str | None, mission_name: str) -> str:
    if given is None:
        name = identifier(mission_name)[:24].rstrip("_")
        return name if _PREFIX.fullmatch(name) else f"mission_{name}".rstrip("_")
    if not _PREFIX.fullmatch(given):
        raise InputError(f"the prefix {quote(given)} must be a letter, then up to 31 letters, digits or _")
    return identifier(given)


class Scope:
    """Gives each name once, ignoring case. A later claimant is numbered, and `renamed` says so."""

    def __init__(self, renamed: list[str], taken: Iterable[str] = ()) -> None:
        self._renamed = renamed
        self._taken = {name.lower() for name in taken}
        self._numbers: dict[str, int] = {}

    def claim(self, text: str, owner: str, suffixes: Iterable[str] = ()) -> str:
        """A name that is free, and that is also free with each of the `suffixes`."""
        name = wanted = identifier(text)
        if _RESERVED.fullmatch(name):
            name += "_"
        family = ("", *suffixes)
        while any(name + suffix in self._taken for suffix in family):
            self._numbers[wanted] = self._numbers.get(wanted, 1) + 1
            name = f"{wanted}_{self._numbers[wanted]}"
        self._taken.update(name + suffix for suffix in family)
        if name != wanted:
            self._renamed.append(f"{owner} is called {name} in C, where {wanted} is taken")
        return name


def comment(text: str, indent: int = 0) -> str:
    # A backslash or a trigraph could join two lines into the end of the comment.
    shown = "".join(letter if letter.isprintable() else " " for letter in text).replace("\\", "/")
    inert = re.sub(r"(?<=\*)(?=/)|(?<=/)(?=\*)|(?<=\?)(?=\?)", " ", " ".join(shown.split()))
    return "/* " + f"\n{' ' * indent} * ".join(textwrap.wrap(inert, _COMMENT_WIDTH)) + " */"


def literal(value: int | str) -> str:
    if isinstance(value, str):
        data = value.encode(errors="replace")
        return '"' + "".join(chr(b) if bytes([b]).isalnum() or b == 45 else f"\\{b:03o}" for b in data) + '"'
    if value < 0:
        # C has no negative literals, and the least int64_t has no positive twin.
        return f"({value})" if value > -(1 << 63) else "INT64_MIN"
    return str(int(value)) + "u" * (value >= 1 << 31)


def initialiser(numbers: Iterable[int], form: str = "0x{:02x}") -> str:
    return "{" + "\n        ".join(textwrap.wrap(", ".join(map(form.format, numbers)), 96)) + "}"
