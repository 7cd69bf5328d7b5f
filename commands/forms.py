"""A command's form, generated from the definition. It gathers text; `enqueue` is what checks it."""

import secrets
from datetime import datetime
from typing import Any

from django import forms
from django.contrib.auth.models import User
from django.core.validators import MaxLengthValidator
from django.http import QueryDict

from commands.models import Command
from commands.queueing import enqueue
from commands.terms import arguments_of
from missions.models import Satellite
from missions.refusals import Conflict
from satcom import definition
from satcom.definition import ArgumentError, Field, Kind, Value
from satcom.definition.field import Storage
from satcom.errors import InputError

# Keeps an argument called `name` or `key` apart from the form's own fields.
_ARGUMENT = "arg-"
_MAX_CHARACTERS = 200_000


class _Flags(forms.MultipleChoiceField):
    widget = forms.CheckboxSelectMultiple

    def valid_value(self, value: str) -> bool:
        return True


def _as_typed(value: Value) -> str:
    if isinstance(value, list | tuple):
        return ", ".join(
            " ".join(item) or "0" if isinstance(item, list) else _as_typed(item) for item in value
        )
    return "" if value is None else str(value).lower() if isinstance(value, bool) else str(value)


def _bounds(field: Field) -> str:
    low, high = field.minimum, field.maximum
    if field.storage is not Storage.FLOAT and field.calibration is None and not field.invalid:
        least, most = field.raw_range
        low, high = least if low is None else max(low, least), most if high is None else min(high, most)
    if low is not None and high is not None:
        return f"From {low} to {high}."
    return f"At least {low}." if low is not None else f"At most {high}." if high is not None else ""


def _hint(field: Field) -> str:
    size = field.element_bits // 8
    match field.kind:
        case Kind.INTEGER | Kind.FLOAT:
            one = _bounds(field)
        case Kind.STRING:
            one = f"Text of up to {size} bytes."
        case Kind.BYTES:
            one = f"{size} bytes in hex, such as 0A FF."
        case Kind.TIME:
            one = "UTC, such as 2026-04-27 12:00:00."
        case Kind.ENUM if field.count:
            one = f"Each is one of {', '.join(field.enum.values())}."
        case Kind.FLAGS if field.count:
            one = f"Each is 0, or any of {', '.join(field.flags.values())} with spaces between."
        case Kind.BOOL if field.count:
            one = "Each is true or false."
        case _:
            one = ""
    return f"{field.count} values, with commas between. {one}" if field.count else one


def _input_for(field: Field) -> forms.Field:
    common: dict[str, Any] = {
        "required": False,
        "label": field.name.replace("_", " ") + (f" ({field.unit})" if field.unit else ""),
        "help_text": f"{field.description} {_hint(field)}".strip(),
    }
    # Through the codec, so that a default written as a code or a mask selects its name.
    default = field.default
    if default is not None and field.kind in (Kind.ENUM, Kind.FLAGS, Kind.BOOL):
        default = field.to_engineering(field.to_raw(default))
    widget: forms.Widget = forms.TextInput({"autocomplete": "off", "spellcheck": "false"})
    if field.count is None and field.kind is Kind.FLAGS:
        return _Flags(choices=[(name, name) for name in field.flags.values()], initial=default, **common)
    if field.count is None and field.kind in (Kind.ENUM, Kind.BOOL):
        names = field.enum.values() if field.kind is Kind.ENUM else ("true", "false")
        blank = [("", "Choose…")] if default is None else []
        widget = forms.Select(choices=[*blank, *((name, name) for name in names)])
    text = forms.CharField(widget=widget, initial=_as_typed(default), strip=False, **common)
    text.validators.append(MaxLengthValidator(_MAX_CHARACTERS))
    return text


class CommandForm(forms.Form):
    key = forms.RegexField(
        r"\A[\w-]{1,100}\Z",
        widget=forms.HiddenInput,
        error_messages=dict.fromkeys(("required", "invalid"), "The form was incomplete. Send it again."),
    )

    def __init__(
        self,
        entry: definition.Command | definition.Diagnostic,
        data: QueryDict | None = None,
        initial: dict[str, Value] | None = None,
    ) -> None:
        self.entry = entry
        self.hazardous = isinstance(entry, definition.Command) and entry.hazardous
        super().__init__(data, initial=initial, label_suffix="", use_required_attribute=False)
        self._arguments = arguments_of(entry).fields
        self.fields.update({_ARGUMENT + field.key: _input_for(field) for field in self._arguments})
        if self.hazardous:
            self.fields["confirmed"] = forms.BooleanField(
                label=f"I mean to send {entry.full_name}",
                error_messages={"required": "This command is hazardous. Tick the box to send it."},
            )
        # The key that the form carries when it is next shown.
        self.next_key = self.cleaned_data["key"] if self.is_bound and "key" not in self.errors else _new_key()

    def queue(self, satellite: Satellite, author: User, now: datetime) -> tuple[Command, bool] | None:
        """As `enqueue`, but a refusal gives None and becomes the form's errors."""
        if not self.is_valid():
            return None
        values = {field.key: self.cleaned_data[_ARGUMENT + field.key] for field in self._arguments}
        try:
            return enqueue(
                satellite, self.entry.full_name, values, now, author=author, idempotency_key=self.next_key
            )
        except ArgumentError as error:
            for name, text in error.errors.items():
                self.add_error(_ARGUMENT + name if _ARGUMENT + name in self.fields else None, text)
        except Conflict as error:
            self.next_key = _new_key()
            self.add_error(None, f"Nothing was queued: {error}.")
        except InputError as error:
            self.add_error(None, f"Nothing was queued: {error}.")
        return None

    def again(self) -> "CommandForm":
        """A new form with the same arguments, for one more of this command."""
        typed = {name: value for name, value in self.cleaned_data.items() if name.startswith(_ARGUMENT)}
        return CommandForm(self.entry, initial=typed)


def _new_key() -> str:
    return secrets.token_urlsafe(18)
