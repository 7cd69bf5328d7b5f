from django.urls import path

from telemetry.api import frames, onboard, samples
from telemetry.uploads import urls as uploads

api_patterns = [
    path("satellites/<slug:slug>/latest/", samples.LatestList.as_view()),
    path("satellites/<slug:slug>/samples/", samples.SampleList.as_view()),
    path("satellites/<slug:slug>/frames/", frames.FrameList.as_view()),
    path("satellites/<slug:slug>/errors/", onboard.ErrorList.as_view()),
    path("satellites/<slug:slug>/retrievals/", onboard.RetrievalList.as_view()),
    *uploads.api_patterns,
]
