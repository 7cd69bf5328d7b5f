"""Form fields that several pages share, and where a refusal is shown."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django import forms
from rest_framework.exceptions import Throttled

from missions.refusals import FieldError
from satcom.definition import DefinitionError
from satcom.errors import InputError
from satcom.orbit import Site, parse_site
from satcom.text import decode_declared, decode_text


class TimeWidget(forms.DateTimeInput):
    def __init__(self) -> None:
        super().__init__({"type": "datetime-local", "step": "1"}, "%Y-%m-%dT%H:%M:%S")


def time_input(label: str, required: bool = False, **options: Any) -> forms.DateTimeField:
    return forms.DateTimeField(label=f"{label} (UTC)", required=required, widget=TimeWidget, **options)


def code_input(label: str, max_length: int, rows: int, **options: Any) -> forms.CharField:
    widget = forms.Textarea({"rows": rows, "spellcheck": "false"})
    return forms.CharField(label=label, max_length=max_length, strip=False, widget=widget, **options)


def any_of(label: str, choices: Any) -> forms.ChoiceField:
    return forms.ChoiceField(label=label, required=False, choices=[("", "Any"), *choices])


class SiteInput(forms.CharField):
    def __init__(self, label: str) -> None:
        about = "Latitude and longitude, such as 48.85, 2.35, or a locator, such as JN18eu."
        super().__init__(label=label, max_length=200, help_text=about)

    def clean(self, value: Any) -> Site:
        try:
            return parse_site(super().clean(value))
        except InputError as error:
            raise forms.ValidationError(error.cause) from None


class TextFileInput(forms.FileField):
    """Gives the file's text, whatever its encoding."""

    def __init__(self, label: str, max_bytes: int, fallback: str = "", **options: Any) -> None:
        super().__init__(label=label, **options)
        self._max_bytes, self._fallback = max_bytes, fallback

    def clean(self, data: Any, initial: Any = None) -> str:
        if not (file := super().clean(data, initial)):
            return ""
        if file.size > self._max_bytes:
            raise forms.ValidationError(f"It is larger than the limit of {self._max_bytes:,} bytes.")
        try:
            if self._fallback:
                return decode_text(file.read(), source=file.name, fallback=self._fallback)
            return decode_declared(file.read(), file.name)
        except InputError as error:
            raise forms.ValidationError(error.cause) from None


@contextmanager
def refusals_shown_on(form: forms.BaseForm, outcome: str) -> Iterator[None]:
    """Put a refusal beside its field or, after the words `outcome`, at the top."""
    try:
        yield
    except DefinitionError as error:
        form.add_error(None, [f"{outcome}: {problem}" for problem in error.problems])
    except InputError as error:
        if isinstance(error, FieldError) and error.field in form.fields:
            form.add_error(error.field, error.cause)
        else:
            form.add_error(None, f"{outcome}: {error}.")
    except Throttled as error:
        form.add_error(None, str(error.detail))
