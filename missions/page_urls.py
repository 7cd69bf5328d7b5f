from django.contrib.auth.views import LoginView, LogoutView
from django.urls import path

from missions import pages

page_patterns = [
    path("login/", LoginView.as_view(), name="login"),
    path("logout/", LogoutView.as_view(), name="logout"),
    path("satellites/<slug:slug>/parts/events/", pages.EventsPart.as_view(), name="events-part"),
]
