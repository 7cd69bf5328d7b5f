"""Reads a YAML or JSON file of named links, and lists their budgets."""

from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path

from satcom.definition.document import Document
from satcom.definition.errors import DefinitionError
from satcom.errors import InputError
from satcom.orbit.link.budget import link_budget
from satcom.orbit.link.cases import Case, LinkError, link_cases
from satcom.orbit.link.equipment import Link
from satcom.text import read_text

MAX_LINK_FILE_BYTES = 1_000_000
_SHAPE = "a link budget has the one key 'links', with each link under its name"


def read_links(path: Path | str) -> dict[str, dict[Case, Link]]:
    return parse_links(read_text(Path(path), max_bytes=MAX_LINK_FILE_BYTES), str(path))


def parse_links(text: str, source: str | None = None) -> dict[str, dict[Case, Link]]:
    """Each link's three cases, by its name. Raises `InputError` for the first mistake."""
    if "links" not in text:
        raise InputError(_SHAPE, source=source)
    try:
        document = Document(text, source)
        data = document.data
        named = data.get("links") if isinstance(data, dict) and len(data) == 1 else None
        if not isinstance(named, dict) or not named:
            document.report((), _SHAPE)
            raise document.failure()
        links = {}
        for name, link in named.items():
            try:
                links[name] = link_cases(link)
            except LinkError as error:
                document.report(("links", name, *error.place), error.problem)
        if document.problems:
            raise document.failure()
    except DefinitionError as error:
        raise error.problems[0] from None
    return links


def budget_rows(
    links: Mapping[str, Mapping[Case, Link]], source: str | None = None
) -> list[dict[str, object]]:
    """A row of terms for each case of each link."""
    rows = []
    for name, cases in links.items():
        for case, link in cases.items():
            try:
                terms = asdict(link_budget(link))
            except InputError as error:
                raise InputError(f"links.{name}: {error.cause}", source=source) from None
            rounded = {
                term: None if value is None else round(value, 2) + 0.0 for term, value in terms.items()
            }
            rows.append({"link": name, "direction": link.direction, "case": str(case), **rounded})
    return rows
