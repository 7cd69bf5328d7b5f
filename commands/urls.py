from django.urls import path

from commands.api import batches, commands, keys, queue

api_patterns = [
    path("satellites/<slug:slug>/commands/", commands.CommandList.as_view()),
    path("satellites/<slug:slug>/commands/<int:pk>/", commands.CommandDetail.as_view()),
    path("commands/<int:pk>/", commands.CommandDetail.as_view()),
    path("commands/<int:pk>/cancel/", commands.CommandCancel.as_view()),
    path("satellites/<slug:slug>/queue/", queue.QueueDetail.as_view()),
    path("satellites/<slug:slug>/queue/hold/", queue.QueueSwitch.as_view(held=True)),
    path("satellites/<slug:slug>/queue/release/", queue.QueueSwitch.as_view(held=False)),
    path("satellites/<slug:slug>/batches/", batches.BatchList.as_view()),
    path("batches/<int:pk>/", batches.BatchDetail.as_view()),
    path("batches/<int:pk>/withdraw/", batches.BatchWithdraw.as_view()),
    path("satellites/<slug:slug>/key/", keys.KeyDetail.as_view()),
    path("satellites/<slug:slug>/key/rotate/", keys.KeyRotate.as_view()),
]
