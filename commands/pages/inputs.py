"""An input for each kind of argument. It gathers text; the definition's own codec is what checks it."""

from typing import Any

from django import forms
from django.core.validators import MaxLengthValidator

from satcom.definition import Field, Kind, Value
from satcom.definition.field import Storage

_MAX_CHARACTERS = 200_000


class _Flags(forms.MultipleChoiceField):
    widget = forms.CheckboxSelectMultiple

    def valid_value(self, value: str) -> bool:
        return True


def as_typed(value: Value) -> str:
    if isinstance(value, list | tuple):
        return ", ".join(
            " ".join(item) or "0" if isinstance(item, list) else as_typed(item) for item in value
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


def input_for(field: Field) -> forms.Field:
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
    text = forms.CharField(widget=widget, initial=as_typed(default), strip=False, **common)
    text.validators.append(MaxLengthValidator(_MAX_CHARACTERS))
    return text
