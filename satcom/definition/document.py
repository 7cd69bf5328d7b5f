"""Reads YAML into mappings, lists and text, and remembers the line of each.

Scalars stay text until the schema says what each should be. So `off` and `no` are words,
`0102` may be hex bytes, and `1:30` never turns into ninety.
"""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import yaml

from satcom.definition.errors import DefinitionError, quote
from satcom.errors import InputError

MAX_BYTES = 4_000_000
MAX_NODES = 400_000
MAX_DEPTH = 20
MAX_PROBLEMS = 100

Place = tuple[str | int, ...]

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_TOO_DEEP = f"is nested deeper than the limit of {MAX_DEPTH} levels"
_NULLS = ("", "~", "null", "Null", "NULL")
_CONTROL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffe\uffff]")
_ODD_SPACES = re.compile("[\xa0\u2007\u2009\u202f]")
_CURLY_QUOTED = re.compile("[“‘„]([^“”]*)[”’“]")


class Plain(str):
    """A scalar that was written without quotes, and so may be a number or a truth value."""


class Mistake(InputError):
    """A mistake at some keys below the place that is being checked."""

    def __init__(self, cause: str, *place: str | int) -> None:
        super().__init__(cause)
        self.place = place


class _Map(dict[str, Any]):
    lines: dict[str, int]


class _List(list[Any]):
    lines: list[int]


class Document:
    """The data of one YAML file, and the mistakes that are found in it."""

    def __init__(self, text: str, source: str | None) -> None:
        self.source = source
        self.problems: list[InputError] = []
        self.data = _Reader(self).read(text)

    def report(self, place: Place, cause: str) -> None:
        """Note a mistake at a path of keys and indexes."""
        line, node, names = 1, self.data, []
        for step in place:
            if isinstance(node, _Map) and step in node:
                line, node = node.lines[str(step)], node[str(step)]
                names.append(str(step) if str(step).isprintable() and len(str(step)) <= 64 else quote(step))
            elif isinstance(node, _List) and isinstance(step, int) and step < len(node):
                line, node = node.lines[step], node[step]
        if len(names) > 1 and names[0] == "subsystems":
            # `eps.variables.charge.type` is as clear, and shorter.
            del names[0]
        self.report_line(line, f"{'.'.join(names)}: {cause}" if names else cause)

    def report_line(self, line: int | None, cause: str) -> None:
        self.problems.append(InputError(cause, source=self.source, line=line))
        if len(self.problems) >= MAX_PROBLEMS:
            raise self.failure()

    @contextmanager
    def checking(self, *place: str | int) -> Iterator[None]:
        """Report a mistake that the block raises, and carry on after the block."""
        try:
            yield
        except DefinitionError:
            raise
        except InputError as error:
            self.report((*place, *error.place) if isinstance(error, Mistake) else place, error.cause)

    def failure(self) -> DefinitionError:
        return DefinitionError(self.problems)

    def fatal(self, line: int | None, cause: str) -> DefinitionError:
        return DefinitionError([*self.problems, InputError(cause, source=self.source, line=line)])


class _Reader:
    def __init__(self, document: Document) -> None:
        self._document = document
        self._events: Iterator[Any] = iter(())
        # An anchor's value, with the nodes, characters and levels that each use of it adds.
        self._anchors: dict[str, tuple[Any, int, int, int]] = {}
        self._nodes = self._characters = self._deepest = 0
        self._long_quote_line: int | None = None

    def read(self, text: str) -> Any:
        fatal = self._document.fatal
        if len(text) > MAX_BYTES:
            raise fatal(None, f"is larger than the limit of {MAX_BYTES:,} bytes")
        text = text.replace("\ufeff", "").replace("\r\n", "\n").replace("\r", "\n")
        # Text pasted from a web page is indented with spaces that YAML takes for letters.
        text = _ODD_SPACES.sub(" ", text).replace("\u200b", "")
        text = re.sub(r"(?m)^[ \t]+(?=#|$)", lambda found: found[0].replace("\t", " "), text)
        # The lines of a pasted Markdown fence stay, blank, to keep the numbering.
        text = re.sub(r"(?m)^```\w* *$", "", text)
        if control := _CONTROL.search(text):
            line = text.count("\n", 0, control.start()) + 1
            raise fatal(line, f"the control character {control[0]!r} is not allowed; delete it")
        if re.match(r"\s*<[?!A-Za-z]", text):
            raise fatal(1, "is XML or HTML; a definition is written in YAML")
        self._events = yaml.parse(text, Loader=_LOADER)
        data = None
        try:
            for event in self._events:
                if isinstance(event, yaml.NodeEvent):
                    line, found = _line(event), self._node(event, 0)
                    if data is not None and found is not None:
                        raise fatal(line, "a second YAML document starts here; remove the --- above it")
                    data = data if found is None else found
        except yaml.MarkedYAMLError as error:
            if self._long_quote_line:
                cause = "a quote opened here runs on over the next lines; close it"
                raise fatal(self._long_quote_line, cause) from None
            raise fatal(*_explain(error, text.split("\n"))) from None
        if data is None:
            raise fatal(None, "is empty")
        return data

    def _node(self, event: Any, depth: int) -> Any:
        fatal, line = self._document.fatal, _line(event)
        self._long_quote_line = None
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                raise fatal(
                    line, f"the alias *{event.anchor} has no finished anchor &{event.anchor} above it"
                )
            value, nodes, characters, levels = self._anchors[str(event.anchor)]
            self._spend(line, nodes, characters, depth + levels)
            return value
        if event.tag not in (None, "tag:yaml.org,2002:str"):
            raise fatal(line, f"the YAML tag {quote(event.tag)} is not allowed; put text with ! in quotes")
        nodes, characters, deepest, self._deepest = self._nodes, self._characters, self._deepest, depth
        self._spend(line, 1, len(getattr(event, "value", "")), depth)
        if isinstance(event, yaml.ScalarEvent):
            value = _scalar(event)
            if event.style == '"' and (control := _CONTROL.search(event.value)):
                raise fatal(line, f"the control character {control[0]!r} is not allowed; use single quotes")
            if event.style in ("'", '"') and getattr(event.end_mark, "line", 0) >= line:
                self._long_quote_line = line
        elif isinstance(event, yaml.SequenceStartEvent):
            value = self._list(depth + 1)
        else:
            value = self._map(depth + 1)
        if event.anchor:
            spent = (self._nodes - nodes, self._characters - characters, self._deepest - depth)
            self._anchors[event.anchor] = (value, *spent)
        self._deepest = max(self._deepest, deepest)
        return value

    def _spend(self, line: int, nodes: int, characters: int, depth: int) -> None:
        if depth > MAX_DEPTH:
            raise self._document.fatal(line, _TOO_DEEP)
        self._deepest = max(self._deepest, depth)
        self._nodes += nodes
        self._characters += characters
        if self._nodes > MAX_NODES or self._characters > MAX_BYTES:
            raise self._document.fatal(
                line,
                f"with its aliases expanded, the definition passes the limit of {MAX_NODES:,} "
                f"keys and values or {MAX_BYTES:,} characters",
            )

    def _list(self, depth: int) -> _List:
        items = _List()
        items.lines = []
        while not isinstance(event := next(self._events), yaml.SequenceEndEvent):
            items.lines.append(_line(event))
            items.append(self._node(event, depth))
        return items

    def _map(self, depth: int) -> _Map:
        items = _Map()
        items.lines = {}
        merged: set[str] = set()
        while not isinstance(event := next(self._events), yaml.MappingEndEvent):
            line, key = _line(event), self._node(event, depth)
            value = self._node(next(self._events), depth)
            if not isinstance(key, str):
                self._document.report_line(line, "a key must be a word or a number; put it in quotes")
            elif key == "<<":
                merged |= self._merge(items, value, line)
            elif key in items and key not in merged:
                cause = f"{quote(key)} is given twice, first on line {items.lines[key]}; rename or remove one"
                self._document.report_line(line, cause)
            else:
                merged.discard(key)
                items[str(key)], items.lines[str(key)] = value, line
        return items

    def _merge(self, items: _Map, sources: Any, line: int) -> set[str]:
        added = set()
        for source in sources if isinstance(sources, list) else [sources]:
            if not isinstance(source, _Map):
                raise self._document.fatal(line, "<< takes the alias of a mapping, such as <<: *voltage")
            for key in source:
                if key not in items:
                    items[key], items.lines[key] = source[key], source.lines[key]
                    added.add(key)
        return added


def _line(event: Any) -> int:
    return int(event.start_mark.line) + 1


def _scalar(event: yaml.ScalarEvent) -> str | None:
    text = str(event.value)
    if event.style or event.tag:
        return text
    if curly := _CURLY_QUOTED.fullmatch(text):
        return curly[1]
    return None if text in _NULLS else Plain(text)


def _explain(error: yaml.MarkedYAMLError, lines: list[str]) -> tuple[int, str]:
    """The line of a syntax error, and its likely cause in a user's words."""
    problem, context = error.problem or "", error.context or ""
    index = min(error.problem_mark.line if error.problem_mark else 0, len(lines) - 1)
    start = error.context_mark.line if error.context_mark else index
    if re.match(r" *\t", lines[index]):
        return index + 1, "a tab is used to indent; YAML needs spaces"
    if "nesting depth" in problem:
        return index + 1, _TOO_DEEP
    if "quoted scalar" in context and "escape" not in problem:
        return start + 1, "a quote is opened here and never closed"
    if "flow" in context:
        return start + 1, f"{problem}; close each [ and {{, and quote text that holds any of , : [ ] {{ }}"
    if "simple key" in context:
        return start + 1, "expected 'key: value'; check for a missing colon, or the space after it"
    if "mapping values" in problem:
        hint = "check the indentation and the colon on the line above, and quote text that holds ': '"
    elif "cannot start any token" in problem or "alias" in context or "anchor" in context:
        hint = "quote text that starts with any of % @ ` * &"
    else:
        hint = "check the indentation and the quotes"
    return index + 1, f"this is not valid YAML ({problem}); {hint}"
