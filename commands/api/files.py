from django.http import HttpResponse
from django.utils.http import content_disposition_header
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.exceptions import NotFound
from rest_framework.request import Request

from commands.api.commands import CommandView
from commands.models import Content


class CommandFile(CommandView):
    @extend_schema(parameters=[OpenApiParameter("view", bool)], responses={(200, "*/*"): OpenApiTypes.BINARY})
    def get(self, request: Request, pk: int) -> HttpResponse:
        """The command's file. With `view=true` a picture is shown; anything else is only ever saved."""
        content = Content.objects.filter(transfer__command=self.command()).select_related("transfer").first()
        if content is None:
            raise NotFound("The command has no file, or it has not all come down.")
        transfer = content.transfer
        inline = bool(transfer.media_type) and request.query_params.get("view") in ("true", "1")
        response = HttpResponse(
            bytes(content.data), content_type=transfer.media_type or "application/octet-stream"
        )
        response["Content-Disposition"] = (
            content_disposition_header(not inline, transfer.name) or "attachment"
        )
        return response
