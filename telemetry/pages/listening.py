"""The pages for radio amateurs: how to receive the satellite, decode it, and send in what they heard."""

from datetime import datetime
from typing import Any

from django import forms
from django.core.paginator import Paginator

from missions.definitions import Versions
from missions.models import Role
from missions.pages import Context, Outcome, SatellitePage, Task
from missions.pages.inputs import code_input, time_input
from missions.roles import reaches
from missions.throttle import caller, throttle
from satcom.definition import Packet, Variable
from satcom.definition.calibration import Linear
from telemetry.imports.audio import MAX_PUBLIC_RECORDING_BYTES
from telemetry.imports.files import job_options
from telemetry.imports.submitting import PUBLIC_UPLOADS_AN_HOUR, submit_recording
from telemetry.models import SourceKind
from telemetry.privacy import hidden_names, visible_variables
from telemetry.reading_out import DECODINGS_A_MINUTE, MAX_PASTED_CHARACTERS, read_pasted
from telemetry.sids.receiving import open_to_amateurs

_PACKETS_A_PAGE, _CONTRIBUTORS_A_PAGE = 5, 100
_JOBS_REMEMBERED = 10


def _meaning(variable: Variable) -> str:
    if variable.enum or variable.flags:
        start = "" if variable.enum else "bit "
        return ", ".join(f"{start}{code} {name}" for code, name in (variable.enum or variable.flags).items())
    if not isinstance(variable.calibration, Linear):
        return "See the definition" if variable.calibration else variable.unit
    factor, offset, divisor = variable.calibration.terms
    shift = f" {'−' if offset / divisor < 0 else '+'} {abs(offset / divisor):.12g}" if offset else ""
    return f"raw × {factor / divisor:.12g}{shift} {variable.unit}"


def _layout(packet: Packet, visible: dict[str, Variable]) -> list[dict[str, Any]]:
    rows, bit = [], 8 * packet.header_bytes
    for slot in packet.layout.slots:
        if slot.field and (variable := visible.get(slot.field.key)):
            place = f"{bit // 8}.{bit % 8}" if bit % 8 else bit // 8
            rows.append({"place": place, "slot": slot, "variable": variable, "meaning": _meaning(variable)})
        bit += slot.bits
    return rows


class _ListenerPage(SatellitePage):
    def content(self) -> Context:
        return {
            "mission": self.mission,
            "takes_frames": open_to_amateurs().filter(pk=self.satellite.pk).exists(),
        }


class ReceivingPage(_ListenerPage):
    template_name = "telemetry/receiving.html"

    def content(self) -> Context:
        visible = visible_variables(self.mission, self.role)
        public = [
            one for one in self.mission.packets.values() if any(v.full_name in visible for v in one.variables)
        ]
        page = Paginator(public, _PACKETS_A_PAGE).get_page(self.request.GET.get("page"))
        morse = [
            (beacon, [(one, _meaning(one)) if one.full_name in visible else None for one in beacon.variables])
            for beacon in self.mission.morse.values()
        ]
        packets = [(packet, _layout(packet, visible)) for packet in page]
        return super().content() | {"page": page, "packets": packets, "morse": morse}


class Decode(Task):
    key, title, button, needed_role = "decode", "Decoder", "Decode", None
    refused, about = "It was not decoded", "Nothing is stored."
    text = code_input("Frames in hex, or a Morse beacon's text", MAX_PASTED_CHARACTERS, 8)

    def perform(self, now: datetime) -> Outcome:
        page = self.page
        throttle("decoder", caller(page.request), DECODINGS_A_MINUTE)
        hidden = hidden_names(Versions(page.satellite), page.role, now.timestamp())
        packets, problems = read_pasted(page.mission, self.cleaned_data["text"].strip(), hidden)
        return {"packets": packets, "problems": problems}


class DecoderPage(SatellitePage):
    template_name = "telemetry/decoder.html"
    tasks = (Decode,)


class Upload(Task):
    key, title, button, needed_role = "upload", "Send a recording", "Send the recording", None
    refused = "It was not taken"
    file = forms.FileField(
        label="Recording",
        help_text=f"WAV, FLAC or OGG. From the public, up to {MAX_PUBLIC_RECORDING_BYTES // 10**6} MB.",
    )
    start = time_input("It began at", help_text="Empty: the time in the file's name.")
    callsign = forms.RegexField(
        r"\A[\w ./-]+\Z", label="Your callsign or name", max_length=50, required=False
    )

    @classmethod
    def offered(cls, page: Any) -> bool:
        return reaches(page.role, Role.OPERATOR) or open_to_amateurs().filter(pk=page.satellite.pk).exists()

    def perform(self, now: datetime) -> Outcome:
        page, form = self.page, self.cleaned_data
        by = self.by if reaches(page.role, Role.OPERATOR) else None
        if by is None:
            throttle("recording", caller(page.request), PUBLIC_UPLOADS_AN_HOUR, 3600)
        job = submit_recording(page.satellite, form["file"], job_options(form), by, now)
        session = page.request.session
        session["uploads"] = [job.pk, *session.get("uploads", ())][:_JOBS_REMEMBERED]
        return "Thank you. The recording is being decoded."


class UploadPage(_ListenerPage):
    template_name = "telemetry/upload.html"
    tasks = (Upload,)

    def content(self) -> Context:
        own = self.satellite.jobs.filter(pk__in=self.request.session.get("uploads", ()))
        return super().content() | {
            "jobs": own.order_by("-pk"),
            "sids": self.request.build_absolute_uri("/api/v1/sids/"),
        }


class ContributorsPage(SatellitePage):
    template_name = "telemetry/contributors.html"

    def content(self) -> Context:
        credited = self.satellite.sources.filter(
            struck=False, kind__in=[SourceKind.STATION, SourceKind.AMATEUR]
        )
        pages = Paginator(credited.order_by("-frames", "pk"), _CONTRIBUTORS_A_PAGE)
        return {"page": pages.get_page(self.request.GET.get("page"))}


class DownloadsPage(SatellitePage):
    template_name = "telemetry/downloads.html"

    def content(self) -> Context:
        return {"variables": list(visible_variables(self.mission, self.role))[:2000]}
