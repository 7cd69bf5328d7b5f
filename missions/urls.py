from django.urls import path

from missions.api import audit, events, satellites

api_patterns = [
    path("satellites/", satellites.SatelliteList.as_view()),
    path("satellites/<slug:slug>/", satellites.SatelliteDetail.as_view()),
    path("satellites/<slug:slug>/definition/", satellites.DefinitionDetail.as_view()),
    path("satellites/<slug:slug>/events/", events.EventList.as_view()),
    path("satellites/<slug:slug>/audit/", audit.AuditList.as_view()),
]
