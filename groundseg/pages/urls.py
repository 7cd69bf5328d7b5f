from django.urls import path

from commands import page_urls as commands
from groundseg.pages.home import home
from groundseg.pages.overview import Overview
from missions import page_urls as missions
from passes import page_urls as passes
from telemetry import page_urls as telemetry

urlpatterns = [
    path("", home, name="home"),
    path("satellites/<slug:slug>/", Overview.as_view(), name="satellite"),
    *(pattern for app in (missions, passes, telemetry, commands) for pattern in app.page_patterns),
]
