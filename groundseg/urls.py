from django.contrib import admin
from django.urls import include, path
from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerSplitView

from commands import urls as commands
from groundseg import failures
from groundseg.health import healthz
from missions import urls as missions
from passes import urls as passes
from stations import urls as stations
from telemetry import urls as telemetry

_APPS = (missions, stations, passes, telemetry, commands)

api_patterns = [
    *(pattern for app in _APPS for pattern in app.api_patterns),
    path("schema/", SpectacularAPIView.as_view(), name="schema"),
    path("docs/", SpectacularSwaggerSplitView.as_view(), name="api-docs"),
]

handler400, handler404, handler500 = failures.bad_request, failures.not_found, failures.server_error

urlpatterns = [
    path("api/v1/", include(api_patterns)),
    path("admin/", admin.site.urls),
    path("healthz", healthz),
    path("", include("groundseg.pages.urls")),
]
