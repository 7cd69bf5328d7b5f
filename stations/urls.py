from django.urls import path

from stations import api

api_patterns = [
    path("stations/", api.StationList.as_view()),
    path("stations/<slug:slug>/", api.StationDetail.as_view()),
    path("stations/<slug:slug>/credential/", api.StationCredential.as_view()),
    path("stations/<slug:slug>/restart/", api.StationRestart.as_view()),
]
