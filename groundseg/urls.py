from csp.decorators import csp_update
from django.contrib import admin
from django.urls import include, path
from django.views.generic import RedirectView
from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerSplitView

from commands import urls as commands
from groundseg import failures
from groundseg.health import healthz
from groundseg.metrics import metrics
from missions import urls as missions
from passes import urls as passes
from stations import urls as stations
from telemetry import urls as telemetry

_APPS = (missions, stations, passes, telemetry, commands)
_with_inline_styles = csp_update({"style-src": ["'self'", "'unsafe-inline'"]})

api_patterns = [
    *(pattern for app in _APPS for pattern in app.api_patterns),
    path("schema/", SpectacularAPIView.as_view(), name="schema"),
    path("docs/", _with_inline_styles(SpectacularSwaggerSplitView.as_view()), name="api-docs"),
]

handler400, handler404, handler500 = failures.bad_request, failures.not_found, failures.server_error

urlpatterns = [
    path("api/v1/", include(api_patterns)),
    # The admin's own form would not ask for the authenticator's code.
    path("admin/login/", RedirectView.as_view(pattern_name="login", query_string=True)),
    path("admin/", admin.site.urls),
    path("healthz", healthz),
    path("metrics", metrics),
    path("favicon.ico", RedirectView.as_view(url="/static/images/mark.svg")),
    path("", include("groundseg.pages.urls")),
]
