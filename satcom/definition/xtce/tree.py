"""An XTCE file's XML, with a record of what has been read, so that whatever has not can be listed."""

import re
from collections import Counter
from collections.abc import Iterator
from io import StringIO
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from satcom.errors import InputError

MAX_DEPTH = 60
MAX_ELEMENTS = 2_000_000
# These describe, and change no value.
_NOTES = {"Header", "LongDescription", "AliasSet", "AncillaryDataSet", "ToString", "ParameterProperties"}


class Tree:
    """Namespaces are dropped, since real files use either of two, or none."""

    def __init__(self, text: str) -> None:
        self._read: set[Element] = set()
        depth = 0
        # The text is already decoded, so its own word on that is out of date.
        text = re.sub(r"\A(\s*)<\?xml[^>]*\?>", r"\1", text)
        try:
            for count, (event, element) in enumerate(iterparse(StringIO(text), ("start", "end"))):
                depth += 1 if event == "start" else -1
                if depth > MAX_DEPTH or count > 2 * MAX_ELEMENTS:
                    raise InputError(f"passes the limit of {MAX_DEPTH} levels or {MAX_ELEMENTS:,} elements")
                if event == "end":
                    element.tag = element.tag.rpartition("}")[2]
        except ParseError as error:
            raise InputError(f"is not XML: {str(error).partition(':')[0]}", line=error.position[0]) from None
        except DefusedXmlException:
            raise InputError("declares XML entities, which are not read") from None
        self.root: Element = element
        if self.root.tag != "SpaceSystem":
            raise InputError(f"is not XTCE: it starts with {self.root.tag}, not SpaceSystem")

    def each(self, parent: Element | None, path: str = "*") -> list[Element]:
        found = [] if parent is None else [parent]
        for tag in path.split("/"):
            found = [
                child for one in found for child in one if tag in ("*", child.tag) and child.tag not in _NOTES
            ]
            self._read.update(found)
        return found

    def one(self, parent: Element | None, *paths: str) -> Element | None:
        return next((found for path in paths for found in self.each(parent, path)), None)

    def text(self, parent: Element | None, path: str) -> str | None:
        found = self.one(parent, path)
        return None if found is None else (found.text or "").strip()

    def settle(self, element: Element) -> None:
        """Count all of it as read, because it is reported in some other way."""
        self._read.update(element.iter())

    def unread(self) -> list[str]:
        counts, owners = Counter[str](), dict[str, str]()
        for tag, owner in self._unread(self.root, ""):
            counts[tag] += 1
            owners.setdefault(tag, owner)
        return [
            f"{tag} is not supported, in {owners[tag]}" + (f" and {count - 1:,} more" if count > 1 else "")
            for tag, count in counts.items()
        ]

    def _unread(self, parent: Element, owner: str) -> Iterator[tuple[str, str]]:
        owner = parent.get("name", owner)
        for child in parent:
            if child in self._read:
                yield from self._unread(child, owner) if len(child) else ()
            elif child.tag not in _NOTES and (len(child) or child.attrib or (child.text or "").strip()):
                yield child.tag, owner


def describe(element: Element) -> str:
    return " ".join((element.get("shortDescription") or element.findtext("LongDescription") or "").split())


def truth(element: Element, name: str, default: bool) -> bool:
    return element.get(name, str(default)).strip().lower() in ("true", "1")


def number(text: str | None, what: str) -> float:
    try:
        text = (text or "").strip()
        value = (
            int(text, 16 if "x" in text.lower() else 10)
            if re.fullmatch(r"[-+]?(0[xX][0-9a-fA-F]+|\d+)", text)
            else float(text)
        )
        if abs(value) <= 1.8e308:
            return value
    except ValueError:
        pass
    raise InputError(f"{what} is {text[:40]!r}, not a number" if text else f"{what} is missing")


def whole(text: str | None, what: str, low: int, high: int) -> int:
    value = number(text, what)
    if value % 1 or not low <= value <= high:
        raise InputError(f"{what} is {text}, not a whole number from {low:,} to {high:,}")
    return int(value)
