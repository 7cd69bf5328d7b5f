"""A command's form, generated from the definition. The code behind the API is what checks it."""

import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import fields
from datetime import datetime
from typing import Any

from django import forms
from django.contrib.auth.models import User
from django.utils import timezone

from commands.editing import edit
from commands.models import Command, OnFailure
from commands.pages.inputs import as_typed, input_for
from commands.queueing import enqueue
from commands.terms import Entry, Terms, arguments_of
from commands.transfers import Upload
from missions.models import Satellite
from missions.pages import inputs
from missions.pages.inputs import time_input
from missions.refusals import Conflict, FieldError
from passes.models import Pass
from satcom import definition
from satcom.definition import ArgumentError, Kind, Mission
from satcom.protocols.incp.files import MAX_FILE_BYTES

# Keeps an argument called `name` or `key` apart from the form's own fields.
_ARGUMENT = "arg-"
_TERMS = [field.name for field in fields(Terms)]


@contextmanager
def refusals_shown_on(form: forms.BaseForm, outcome: str) -> Iterator[None]:
    """As on any page, and a command's argument or pass is found among the fields too."""
    with inputs.refusals_shown_on(form, outcome):
        try:
            yield
        except ArgumentError as error:
            for name, text in error.errors.items():
                field = next((one for one in (_ARGUMENT + name, "arguments") if one in form.fields), None)
                form.add_error(field, text if field == _ARGUMENT + name else f"{name}: {text}")
        except FieldError as error:
            if error.field != "pass_id":
                raise
            raise FieldError("for_pass", error.cause) from None


class _PassChoice(forms.ModelChoiceField[Pass]):
    def label_from_instance(self, obj: Pass) -> str:
        return f"{obj.aos:%a %d %b %H:%M}, {obj.station}, {obj.max_elevation_deg:.0f}°"


class _CommandForm(forms.Form):
    use_required_attribute = False
    for_pass = _PassChoice(Pass.objects.none(), label="Pass", required=False, empty_label="The next contact")
    not_before = time_input("Not before")
    expires_at = time_input("Expires")
    execute_at = time_input("Run on board at", help_text="It is sent ahead, and waits for the onboard clock.")
    on_failure = forms.ChoiceField(label="On failure or silence", choices=OnFailure.choices, required=False)

    def __init__(
        self, satellite: Satellite, mission: Mission, entry: Entry, *given: Any, **options: Any
    ) -> None:
        super().__init__(*given, **options)
        self.label_suffix = ""
        self.satellite, self.mission, self.entry = satellite, mission, entry
        self.function = entry if isinstance(entry, definition.Command) else None
        self._arguments = arguments_of(entry).fields
        self.fields.update({_ARGUMENT + field.key: input_for(field) for field in self._arguments})
        coming = satellite.passes.filter(los__gt=timezone.now())
        chosen = coming.filter(pk=getattr(self.initial.get("for_pass"), "pk", 0))
        choice: Any = self.fields["for_pass"]
        choice.queryset = (coming.filter(booked=True) | chosen).select_related("station")
        if mission.link.protocol != "incp" or not self.function or self.function.sets_clock:
            del self.fields["execute_at"]

    @property
    def main_fields(self) -> list[forms.BoundField]:
        return [field for field in self.visible_fields() if field.name not in (*_TERMS, "draft")]

    @property
    def term_fields(self) -> list[forms.BoundField]:
        return [field for field in self.visible_fields() if field.name in (*_TERMS, "draft")]

    @property
    def has_terms(self) -> bool:
        return any(
            field.errors or field.value() not in (None, "", False, OnFailure.DISCARD)
            for field in self.term_fields
        )

    def _values(self) -> dict[str, Any]:
        return {field.key: self.cleaned_data[_ARGUMENT + field.key] for field in self._arguments}

    def _terms(self) -> Terms:
        return Terms(**{name: self.cleaned_data[name] for name in _TERMS if self.cleaned_data.get(name)})


class NewCommandForm(_CommandForm):
    key = forms.RegexField(
        r"\A[\w-]{1,100}\Z",
        widget=forms.HiddenInput,
        error_messages=dict.fromkeys(("required", "invalid"), "The form was incomplete. Send it again."),
    )
    draft = forms.BooleanField(label="Keep it as a draft", required=False)

    def __init__(self, *given: Any, **options: Any) -> None:
        super().__init__(*given, **options)
        self.hazardous = self.function is not None and self.function.hazardous
        if self.function and self.function.file == "upload":
            self.fields["file"] = forms.FileField(help_text=f"At most {MAX_FILE_BYTES:,} bytes.")
        if self.hazardous:
            self.fields["confirmed"] = forms.BooleanField(
                label=f"I mean to send {self.entry.full_name}",
                help_text="Another operator must then approve it.",
                error_messages={"required": "This command is hazardous. Tick the box to send it."},
            )
        # The key that the form carries when it is next shown.
        self.next_key = self.cleaned_data["key"] if self.is_bound and "key" not in self.errors else _new_key()

    def queue(self, author: User, now: datetime) -> tuple[Command, bool] | None:
        """As `enqueue`, but a refusal gives None and becomes the form's errors."""
        if not self.is_valid():
            return None
        file = self.cleaned_data.get("file")
        options = {"author": author, "idempotency_key": self.next_key, "draft": self.cleaned_data["draft"]}
        upload = Upload(file.name, file.read(MAX_FILE_BYTES + 1)) if file else None
        with refusals_shown_on(self, "Nothing was queued"):
            try:
                name = self.entry.full_name
                return enqueue(
                    self.satellite, name, self._values(), now, terms=self._terms(), upload=upload, **options
                )
            except Conflict:
                self.next_key = _new_key()
                raise
        return None

    def again(self) -> "NewCommandForm":
        """A new form filled in as this one was, for one more of this command."""
        typed = {
            name: value
            for name, value in self.cleaned_data.items()
            if name not in ("key", "file", "confirmed")
        }
        return NewCommandForm(self.satellite, self.mission, self.entry, initial=typed)


class EditForm(_CommandForm):
    revision = forms.IntegerField(widget=forms.HiddenInput)

    def __init__(self, command: Command, mission: Mission, entry: Entry, *given: Any) -> None:
        self._command = command
        initial = Terms.of(command).as_fields() | {"revision": command.revision}
        for field in arguments_of(entry).fields:
            value = command.arguments.get(field.key)
            ticked = field.kind is Kind.FLAGS and field.count is None
            initial[_ARGUMENT + field.key] = value if ticked else as_typed(value)
        super().__init__(command.satellite, mission, entry, *given, initial=initial)

    def save(self, editor: User, now: datetime) -> bool:
        if self.is_valid():
            with refusals_shown_on(self, "Nothing was changed"):
                changes = self._terms().as_fields() | {"arguments": self._values()}
                edit(self._command, changes, now, editor, self.cleaned_data["revision"])
        return not self.errors


def _new_key() -> str:
    return secrets.token_urlsafe(18)
