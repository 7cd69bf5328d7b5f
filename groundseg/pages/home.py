"""The satellites that a visitor may see."""

from django.contrib.auth.models import User
from django.db.models import OuterRef, Subquery
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from missions.models import Satellite
from missions.roles import visible_satellites
from passes.models import Pass
from telemetry.models import Frame


@require_safe
@never_cache
def home(request: HttpRequest) -> HttpResponse:
    if not User.objects.exists() and not Satellite.objects.exists():
        return redirect("setup")
    now = timezone.now()
    heard = Frame.objects.filter(satellite=OuterRef("pk"), uplink=False).order_by("-time")
    passes = Pass.objects.filter(satellite=OuterRef("pk"), booked=True, los__gt=now)
    satellites = (
        visible_satellites(request.user)
        .select_related("link__station")
        .annotate(heard_at=Subquery(heard.values("time")[:1]), next_aos=Subquery(passes.values("aos")[:1]))
    )
    return render(request, "home.html", {"satellites": satellites, "now": now})
