"""The event log and the audit trail."""

from django import forms

from missions.events import events_for
from missions.models import AuditEntry, EventKind, Role, Severity
from missions.pages.base import Context, SatellitePage
from missions.pages.inputs import any_of
from missions.pages.paging import newest

_PER_PAGE = 40


class EventFilter(forms.Form):
    kind = any_of("Kind", EventKind.choices)
    severity = any_of("Severity", Severity.choices)
    words = forms.CharField(required=False, max_length=200)


def recent_events(page: SatellitePage) -> Context:
    """For missions/_events_panel.html."""
    form, events = EventFilter(page.request.GET), events_for(page.satellite, page.role)
    asked = {name: value for name, value in form.cleaned_data.items() if value} if form.is_valid() else {}
    lookups = {"text__icontains" if name == "words" else name: value for name, value in asked.items()}
    return {
        "events": newest(events.filter(**lookups), page.request, _PER_PAGE, "time"),
        "event_filter": asked,
        "event_choices": {"kind": EventKind.choices, "severity": Severity.choices},
    }


class EventsPart(SatellitePage):
    template_name = "missions/_events.html"

    def content(self) -> Context:
        return recent_events(self)


class EventsPage(EventsPart):
    template_name = "missions/events.html"


class AuditPage(SatellitePage):
    needed_role = Role.ADMINISTRATOR
    template_name = "missions/audit.html"

    def content(self) -> Context:
        entries = AuditEntry.objects.filter(satellite=self.satellite.slug)
        return {"entries": newest(entries, self.request, _PER_PAGE)}
