"""What the OpenAPI schema says of every route, beyond what its view declares."""

import inspect
from typing import Any

from drf_spectacular import openapi
from rest_framework import serializers
from rest_framework.permissions import SAFE_METHODS

from missions.api.base import SatelliteView


class ErrorSerializer(serializers.Serializer[Any]):
    code = serializers.CharField(help_text="For scripts, such as `invalid`, `conflict` or `not_found`.")
    detail = serializers.CharField(help_text="For people.")
    errors = serializers.DictField(  # type: ignore[assignment]
        child=serializers.ListField(child=serializers.CharField()), help_text="By field."
    )


class AutoSchema(openapi.AutoSchema):
    def get_description(self) -> str:  # type: ignore[override]
        # A base class's docstring is for contributors, and is not inherited here.
        own = getattr(self.view, self.method.lower()).__doc__ or type(self.view).__doc__ or ""
        return f"{inspect.cleandoc(own)}\n\n{self._who()}".strip()

    def _who(self) -> str:
        if not isinstance(self.view, SatelliteView):
            return ""
        role = self.view.read_role if self.method in SAFE_METHODS else self.view.write_role
        return (
            f"It needs the role of {role}."
            if role
            else "Open to the public, unless the satellite is private."
        )

    def get_operation(self, *arguments: Any, **options: Any) -> Any:
        operation: Any = super().get_operation(*arguments, **options)
        if operation:
            error = self.resolve_serializer(ErrorSerializer, "response").ref
            operation["responses"].setdefault("4XX", {"description": "A refusal."})
            for status, response in operation["responses"].items():
                if status.startswith("4"):
                    response.setdefault("content", {}).setdefault("application/json", {"schema": error})
        return operation
