"""Fields and serializers that several apps share."""

from copy import copy
from typing import Any, TypeVar

from django.core.exceptions import ValidationError
from django.db.models import Model
from rest_framework import serializers

from missions.api.strict import StrictSerializer
from satcom.errors import InputError
from satcom.orbit import Site, parse_site
from satcom.text import decode_declared, decode_text

_M = TypeVar("_M", bound=Model)


class TextOrFile(serializers.CharField):
    """A file's content: a string in JSON, or an upload in a multipart form."""

    def __init__(self, max_length: int, fallback: str | None = None, **options: Any) -> None:
        super().__init__(trim_whitespace=False, max_length=max_length, **options)
        self._limit, self._fallback = max_length, fallback

    def to_internal_value(self, data: Any) -> str:
        if hasattr(data, "read"):
            if data.size > 4 * self._limit:
                self.fail("max_length", max_length=self._limit)
            data = (
                decode_text(data.read(), source=data.name, fallback=self._fallback)
                if self._fallback
                else decode_declared(data.read(), data.name)
            )
        return super().to_internal_value(data)


class UploadField(serializers.FileField):
    def __init__(self, max_bytes: int, **options: Any) -> None:
        super().__init__(**options)
        self._max_bytes = max_bytes

    def to_internal_value(self, data: Any) -> Any:
        if (file := super().to_internal_value(data)).size > self._max_bytes:
            raise serializers.ValidationError(f"It is larger than the limit of {self._max_bytes:,} bytes.")
        return file


class SiteField(serializers.CharField):
    def __init__(self, **options: Any) -> None:
        super().__init__(help_text="LAT,LON[,ALT_M], in degrees or DMS, or a Maidenhead locator.", **options)

    def run_validation(self, data: Any = serializers.empty) -> Site | None:
        text = super().run_validation(data)
        try:
            return parse_site(text) if text else None
        except InputError as error:
            raise serializers.ValidationError(error.cause) from None


class CleanedModelSerializer(StrictSerializer, serializers.ModelSerializer[_M]):
    """Also runs the model's `clean`, so that the API and the admin refuse the same things."""

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        model: Any = self.Meta.model
        row = copy(self.instance) if self.instance else model()
        for name, value in attrs.items():
            setattr(row, name, value)
        try:
            row.clean()
        except ValidationError as error:
            raise serializers.ValidationError(error.message_dict) from None
        return attrs
