"""The base of every page."""

from functools import cached_property
from typing import Any, cast

from django.contrib import messages
from django.contrib.auth.models import User
from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse, HttpResponseBase, HttpResponseNotAllowed
from django.shortcuts import get_object_or_404, redirect
from django.utils import timezone
from django.utils.cache import add_never_cache_headers
from django.views.generic import TemplateView
from django_htmx.http import HttpResponseClientRedirect, trigger_client_event

from missions.definitions import current_mission
from missions.models import Role, Satellite
from missions.pages.inputs import refusals_shown_on
from missions.pages.tasks import Outcome, Task
from missions.roles import reaches, role_of, site_role, visible_satellites
from satcom.definition import Mission
from satcom.errors import InputError

Context = dict[str, Any]


class Page(TemplateView):
    """A page, or a part of one."""

    needed_role: Role | None = None
    tasks: tuple[type[Task], ...] = ()

    @cached_property
    def role(self) -> Role | None:
        return site_role(self.request.user)

    @property
    def operator(self) -> User:
        """The visitor, on a page whose `needed_role` has admitted them."""
        return cast(User, self.request.user)

    @property
    def wants_part(self) -> bool:
        return "HX-Request" in self.request.headers

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        if not reaches(self.role, self.needed_role):
            return self.refuse(self.needed_role)
        response = super().dispatch(request, *args, **kwargs)
        # The back button must bring back neither old values nor a form whose key is spent.
        add_never_cache_headers(response)
        return response

    def content(self) -> Context:
        """What this page adds to the context."""
        return {}

    def get_context_data(self, **kwargs: Any) -> Context:
        shared = {
            "role": self.role,
            "operates": reaches(self.role, Role.OPERATOR),
            "administers": reaches(self.role, Role.ADMINISTRATOR),
        }
        return super().get_context_data(**(shared | self.content() | kwargs))

    def post(self, request: HttpRequest, *_: Any, **__: Any) -> HttpResponseBase:
        chosen = next((task for task in self.tasks if task.key == request.POST.get("task")), None)
        if chosen is None:
            return HttpResponseNotAllowed(["GET"])
        if not reaches(self.role, chosen.needed_role):
            return self.refuse(chosen.needed_role)
        if not chosen.offered(self):
            messages.error(request, f"{chosen.refused}: that cannot be done now.")
            return redirect(request.get_full_path())
        form = chosen(self, request.POST, request.FILES)
        outcome: Outcome = {}
        if form.is_valid():
            with refusals_shown_on(form, form.refused):
                outcome = form.perform(timezone.now())
        if isinstance(outcome, HttpResponse):
            return outcome
        if isinstance(outcome, str):
            messages.success(request, outcome)
        elif form.title:
            return self.render_to_response(self.get_context_data(posted=form, **outcome))
        else:
            messages.error(request, " ".join(str(text) for texts in form.errors.values() for text in texts))
        return redirect(request.get_full_path())

    def refuse(self, needed: Role | None) -> HttpResponse:
        if self.request.user.is_authenticated:
            raise PermissionDenied(f"This needs the role of {needed}.")
        if self.wants_part:
            return HttpResponseClientRedirect(redirect_to_login(self._home()).url)
        return redirect_to_login(self.request.get_full_path())

    def _home(self) -> str:
        return "/"


class SatellitePage(Page):
    """A satellite that the visitor may not see is not found."""

    @cached_property
    def satellite(self) -> Satellite:
        return get_object_or_404(visible_satellites(self.request.user), slug=self.kwargs["slug"])

    @cached_property
    def role(self) -> Role | None:
        return role_of(self.request.user, self.satellite)

    @cached_property
    def mission(self) -> Mission:
        return current_mission(self.satellite)

    def get_context_data(self, **kwargs: Any) -> Context:
        return super().get_context_data(satellite=self.satellite, **kwargs)

    def _home(self) -> str:
        return self.satellite.get_absolute_url()


class SatelliteAction(SatellitePage):
    """What a button does. With htmx the page stays and its live parts are fetched again."""

    http_method_names = ["post"]
    needed_role = Role.OPERATOR
    back_to = "satellite"

    def act(self) -> None:
        """Raise `InputError` to refuse."""
        raise NotImplementedError

    def post(self, request: HttpRequest, *_: Any, **__: Any) -> HttpResponse:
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
