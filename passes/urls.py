from django.urls import path

from passes import api

api_patterns = [path("satellites/<slug:slug>/passes/", api.PassList.as_view())]
