"""The base of every page under one satellite, and the event log."""

from functools import cached_property
from typing import Any, cast

from django.contrib import messages
from django.contrib.auth.models import User
from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.utils.cache import add_never_cache_headers
from django.views.generic import TemplateView
from django_htmx.http import HttpResponseClientRedirect, trigger_client_event

from missions.definitions import current_mission
from missions.events import events_for
from missions.models import Role, Satellite
from missions.roles import reaches, role_of, visible_satellites
from satcom.definition import Mission
from satcom.errors import InputError

Context = dict[str, Any]
_RECENT_EVENTS = 40


class SatellitePage(TemplateView):
    """A page, or a part of one. A satellite that the visitor may not see is not found."""

    needed_role: Role | None = None

    @cached_property
    def satellite(self) -> Satellite:
        return get_object_or_404(visible_satellites(self.request.user), slug=self.kwargs["slug"])

    @cached_property
    def role(self) -> Role | None:
        return role_of(self.request.user, self.satellite)

    @cached_property
    def mission(self) -> Mission:
        return current_mission(self.satellite)

    @property
    def operator(self) -> User:
        """The visitor, on a page whose `needed_role` has admitted them."""
        return cast(User, self.request.user)

    @property
    def wants_part(self) -> bool:
        return "HX-Request" in self.request.headers

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        if not reaches(self.role, self.needed_role):
            return self._refuse()
        response = super().dispatch(request, *args, **kwargs)
        # The back button must bring back neither old values nor a form whose key is spent.
        add_never_cache_headers(response)
        return response

    def content(self) -> Context:
        """What this page adds to the context."""
        return {}

    def get_context_data(self, **kwargs: Any) -> Context:
        shared = {
            "satellite": self.satellite,
            "role": self.role,
            "operates": reaches(self.role, Role.OPERATOR),
        }
        return super().get_context_data(**(shared | self.content() | kwargs))

    def _refuse(self) -> HttpResponseBase:
        if self.request.user.is_authenticated:
            raise PermissionDenied(f"This needs the role of {self.needed_role} for {self.satellite}.")
        if self.wants_part:
            return HttpResponseClientRedirect(redirect_to_login(self.satellite.get_absolute_url()).url)
        return redirect_to_login(self.request.get_full_path())


class SatelliteAction(SatellitePage):
    """What a button does. With htmx the page stays and its live parts are fetched again."""

    http_method_names = ["post"]
    needed_role = Role.OPERATOR
    back_to = "satellite"

    def act(self) -> None:
        """Raise `InputError` to refuse."""
        raise NotImplementedError

    def post(self, request: HttpRequest, **_: object) -> HttpResponse:
        try:
            self.act()
            refusal = ""
        except InputError as error:
            refusal = f"Nothing was changed: {error}."
        if self.wants_part:
            return trigger_client_event(HttpResponse(status=204), "acted", {"refusal": refusal})
        if refusal:
            messages.error(request, refusal)
        return redirect(self.back_to, self.satellite.slug)

    def number(self, name: str) -> int | None:
        """A whole number that the button carried."""
        text = self.request.POST.get(name, "")
        if text and not (text.isascii() and text.isdigit() and len(text) < 19):
            raise InputError(f"{name} is not a number")
        return int(text) if text else None


def recent_events(page: SatellitePage) -> Context:
    return {"events": events_for(page.satellite, page.role).order_by("-time", "-pk")[:_RECENT_EVENTS]}


class EventsPart(SatellitePage):
    template_name = "missions/_events.html"

    def content(self) -> Context:
        return recent_events(self)
