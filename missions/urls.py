from django.urls import path

from missions.api import accounts, audit, definitions, events, satellites

api_patterns = [
    path("satellites/", satellites.SatelliteList.as_view()),
    path("satellites/<slug:slug>/", satellites.SatelliteDetail.as_view()),
    path("satellites/<slug:slug>/definition/", definitions.DefinitionDetail.as_view()),
    path("satellites/<slug:slug>/definition/preview/", definitions.DefinitionPreview.as_view()),
    path("satellites/<slug:slug>/definition/transmitters/", definitions.TransmitterPreview.as_view()),
    path("satellites/<slug:slug>/definition/versions/", definitions.VersionList.as_view()),
    path("satellites/<slug:slug>/definition/versions/<int:version>/", definitions.VersionDetail.as_view()),
    path("satellites/<slug:slug>/events/", events.EventList.as_view()),
    path("satellites/<slug:slug>/audit/", audit.AuditList.as_view()),
    path("satellites/<slug:slug>/crew/", accounts.CrewList.as_view()),
    path("tokens/", accounts.TokenList.as_view()),
    path("tokens/<int:pk>/", accounts.TokenDetail.as_view()),
    path("users/", accounts.UserList.as_view()),
    path("users/<int:pk>/", accounts.UserDetail.as_view()),
]
