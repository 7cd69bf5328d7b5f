from django.urls import path

from stations import pages

page_patterns = [
    path("stations/", pages.StationsPage.as_view(), name="stations"),
    path("stations/<slug:slug>/", pages.StationPage.as_view(), name="station"),
]
