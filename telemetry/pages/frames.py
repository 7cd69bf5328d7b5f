"""The frame browser."""

from typing import Any

from django import forms
from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.utils import timezone

from missions.definitions import Versions
from missions.pages import Context, SatellitePage
from missions.pages.inputs import any_of, time_input
from missions.pages.paging import newest
from telemetry.api.frames import RECEPTIONS, FrameFilter
from telemetry.models import Frame
from telemetry.privacy import hidden_names, visible_frames
from telemetry.reading_out import frame_fields

_PER_PAGE = 25
_BEACONS = 5
_ROW_BYTES = 16


class FrameForm(forms.Form):
    """The look of the filter. `FrameFilter` reads the same names."""

    packet = forms.CharField(required=False, max_length=200)
    contributor = forms.CharField(label="Heard by", required=False, max_length=200)
    unmatched = any_of("Layout", [("false", "Known"), ("true", "Unknown")])
    direction = forms.ChoiceField(required=False, choices=[("down", "Down"), ("up", "Up"), ("both", "Both")])
    start = time_input("From")
    end = time_input("To")


def frames_of(page: SatellitePage) -> QuerySet[Frame]:
    return visible_frames(page.satellite, page.role, timezone.now().timestamp()).prefetch_related(RECEPTIONS)


def _dump(data: bytes) -> list[dict[str, Any]]:
    return [
        {
            "offset": f"{start:04x}",
            "cells": [(start + index, f"{byte:02x}") for index, byte in enumerate(row)],
            "text": "".join(chr(byte) if 32 <= byte < 127 else "·" for byte in row),
        }
        for start in range(0, len(data), _ROW_BYTES)
        if (row := data[start : start + _ROW_BYTES])
    ]


def beacons(page: SatellitePage) -> Context:
    """The last frames that the satellite sent unasked."""
    sent = frames_of(page).filter(uplink=False).exclude(packet="").exclude(packet__regex=r"^(ax25|incp)\.")
    return {"frames": {"rows": sent.order_by("-time")[:_BEACONS]}}


class BeaconsPart(SatellitePage):
    template_name = "telemetry/_frames.html"

    def content(self) -> Context:
        return beacons(self)


class FramesPart(SatellitePage):
    template_name = "telemetry/_frames.html"

    def content(self) -> Context:
        asked = self.request.GET.copy()
        asked["direction"] = asked.get("direction") or "down"
        form, frames = FrameForm(asked, label_suffix=""), frames_of(self)
        found = FrameFilter(asked, frames).qs if form.is_valid() else frames.none()
        return {"form": form, "frames": newest(found, self.request, _PER_PAGE, "time")}


class FramesPage(FramesPart):
    template_name = "telemetry/frames.html"

    def content(self) -> Context:
        context = super().content()
        frame = min(
            context["frames"]["rows"], key=lambda one: one.packet not in self.mission.packets, default=None
        )
        if "pk" in self.kwargs:
            frame = get_object_or_404(frames_of(self), pk=self.kwargs["pk"])
        if frame is None:
            return context
        versions = Versions(self.satellite)
        hidden = hidden_names(versions, self.role, timezone.now().timestamp())
        fields = frame_fields(versions.at(frame.time.timestamp()), frame, hidden)
        return context | {"frame": frame, "dump": _dump(bytes(frame.data)), "fields": fields}
