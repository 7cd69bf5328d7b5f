from django.contrib.auth.views import LogoutView
from django.urls import path

from missions.pages import account, definition, events, login

page_patterns = [
    path("login/", login.LoginView.as_view(), name="login"),
    path("logout/", LogoutView.as_view(), name="logout"),
    path("account/", account.AccountPage.as_view(), name="account"),
    path("satellites/<slug:slug>/telemetry/events/", events.EventsPage.as_view(), name="events"),
    path("satellites/<slug:slug>/parts/events/", events.EventsPart.as_view(), name="events-part"),
    path("satellites/<slug:slug>/settings/audit/", events.AuditPage.as_view(), name="audit"),
    path(
        "satellites/<slug:slug>/settings/definition/", definition.DefinitionPage.as_view(), name="definition"
    ),
    path(
        "satellites/<slug:slug>/settings/definition/<int:pk>/",
        definition.DefinitionPage.as_view(),
        name="definition",
    ),
]
