from django.urls import path

from passes import pages

page_patterns = [
    path("satellites/<slug:slug>/passes/", pages.PassesPage.as_view(), name="passes"),
    path("satellites/<slug:slug>/parts/passes/", pages.NextPassesPart.as_view(), name="passes-part"),
    path("satellites/<slug:slug>/parts/status/", pages.StatusPart.as_view(), name="status-part"),
]
