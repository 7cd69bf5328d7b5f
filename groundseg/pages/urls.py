from django.urls import path

from commands import page_urls as commands
from groundseg.pages import flight
from groundseg.pages.home import home
from groundseg.pages.overview import Overview
from groundseg.pages.settings import SettingsPage
from groundseg.pages.setup import SetupPage
from missions import page_urls as missions
from passes import page_urls as passes
from stations import page_urls as stations
from telemetry import page_urls as telemetry

urlpatterns = [
    path("", home, name="home"),
    path("satellites/<slug:slug>/", Overview.as_view(), name="satellite"),
    path("setup/", SetupPage.as_view(), name="setup"),
    path("satellites/<slug:slug>/live/", flight.LivePage.as_view(), name="live"),
    path("satellites/<slug:slug>/passes/<int:pk>/", flight.PassPage.as_view(), name="pass"),
    path("satellites/<slug:slug>/settings/", SettingsPage.as_view(), name="settings"),
    path("satellites/<slug:slug>/parts/skies/", flight.SkiesPart.as_view(), name="skies-part"),
    path("satellites/<slug:slug>/parts/arriving/", flight.ArrivingPart.as_view(), name="arriving-part"),
    *(pattern for app in (missions, stations, passes, telemetry, commands) for pattern in app.page_patterns),
]
