"""The mission definition's versions, and an editor that shows what a new one would change."""

from datetime import datetime
from functools import cached_property
from typing import Any

from django.shortcuts import get_object_or_404

from missions.definitions import (
    MAX_DEFINITION_CHARS,
    Versions,
    add_version,
    as_yaml,
    with_satnogs_transmitters,
)
from missions.models import Definition, Role
from missions.pages.base import Context, SatellitePage
from missions.pages.inputs import TextFileInput, code_input, time_input
from missions.pages.tasks import Outcome, Task
from satcom.definition import parse_definition, satnogs
from satcom.definition.differences import differences

_SHOWN = 200
# A browser's text area crawls beyond this, and a form may not be much larger.
MAX_EDITED_CHARS = 500_000


class NewVersion(Task):
    key, title, needed_role = "version", "Definition", Role.ADMINISTRATOR
    button, other_button = "Preview the differences", "Add the version"
    text = code_input("YAML", MAX_EDITED_CHARS, 26, required=False)
    file = TextFileInput("Or a file of YAML or XTCE", MAX_DEFINITION_CHARS, required=False)
    transmitters = TextFileInput("Add transmitters from SatNOGS DB's JSON", satnogs.MAX_CHARS, required=False)
    valid_from = time_input(
        "Valid from", help_text="Earlier frames keep the older version. Empty: all frames."
    )
    valid_until = time_input("Valid until")

    def options(self) -> dict[str, Any]:
        text = self.page.shown.text
        return {"initial": {"text": text if len(text) <= MAX_EDITED_CHARS else ""}}

    def perform(self, now: datetime) -> Outcome:
        form, satellite = self.cleaned_data, self.page.satellite
        text, notes = as_yaml(form["file"] or form["text"].replace("\r\n", "\n"))
        if form["transmitters"]:
            text, more = with_satnogs_transmitters(satellite, text, form["transmitters"])
            notes += more
        if self.chose_other:
            span = {name: form[name] for name in ("valid_from", "valid_until")}
            added = add_version(satellite, text, author=self.page.operator, **span)
            left_out = f" Left out: {'; '.join(notes[:5])}." if notes else ""
            return f"Version {added.version} is added. Stored samples change when they are reprocessed.{left_out}"
        before = Versions(satellite).at((form["valid_from"] or now).timestamp())
        found = differences(before, parse_definition(text))
        # A browser forgets a chosen file, so its text takes the editor's place.
        self.data = {**dict(self.data.items()), "text": text if len(text) <= MAX_EDITED_CHARS else ""}
        return {
            "previewed": True,
            "differences": found[:_SHOWN],
            "total": len(found),
            "notes": notes[:_SHOWN],
        }


class DefinitionPage(SatellitePage):
    needed_role = Role.ADMINISTRATOR
    template_name = "missions/definition.html"
    tasks = (NewVersion,)

    @cached_property
    def shown(self) -> Definition:
        versions = self.satellite.definitions.all()
        return get_object_or_404(versions, version=self.kwargs["pk"]) if "pk" in self.kwargs else versions[0]

    def content(self) -> Context:
        versions = self.satellite.definitions.select_related("author").defer("text")
        return {"versions": versions[:_SHOWN], "shown": self.shown}
