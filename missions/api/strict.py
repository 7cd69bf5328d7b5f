"""Request bodies in which a misspelt field is an error, not a field left at its default."""

from collections.abc import Mapping
from typing import Any

from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from satcom.definition.errors import suggest


class StrictSerializer(serializers.Serializer[Any]):
    def to_internal_value(self, data: Any) -> Any:
        known = [name for name, field in self.fields.items() if not field.read_only]
        given = (
            data.keys() - self.fields.keys() - {"csrfmiddlewaretoken"} if isinstance(data, Mapping) else ()
        )
        if given:
            raise serializers.ValidationError(
                {name: [f"There is no such field{suggest(name, known)}"] for name in given}
            )
        return super().to_internal_value(data)


class Id(serializers.IntegerField):
    def __init__(self, **options: Any) -> None:
        super().__init__(min_value=1, max_value=2**63 - 1, **options)


@extend_schema_field(OpenApiTypes.OBJECT)
class NamedValues(serializers.JSONField):
    """A JSON object, which a multipart form gives as text."""

    def to_internal_value(self, data: Any) -> Any:
        values = super().to_internal_value(data)
        if not isinstance(values, dict):
            raise serializers.ValidationError("Give an object of names and values.")
        return values
