from django.urls import path, re_path

from telemetry.api import alarms, amateurs, frames, jobs, onboard, recordings, samples, station_files

api_patterns = [
    path("satellites/<slug:slug>/latest/", samples.LatestList.as_view()),
    path("satellites/<slug:slug>/samples/", samples.SampleList.as_view()),
    path("satellites/<slug:slug>/gaps/", samples.GapList.as_view()),
    path("satellites/<slug:slug>/frames/", frames.FrameList.as_view()),
    path("satellites/<slug:slug>/frames/<int:pk>/", frames.FrameDetail.as_view()),
    path("satellites/<slug:slug>/errors/", onboard.ErrorList.as_view()),
    path("satellites/<slug:slug>/retrievals/", onboard.RetrievalList.as_view()),
    path("satellites/<slug:slug>/alarms/", alarms.AlarmList.as_view()),
    path("alarms/<int:pk>/acknowledge/", alarms.AlarmAcknowledgement.as_view()),
    path("alarms/<int:pk>/shelf/", alarms.AlarmShelf.as_view()),
    path("satellites/<slug:slug>/jobs/", jobs.JobList.as_view()),
    path("satellites/<slug:slug>/reprocess/", jobs.Reprocessing.as_view()),
    path("satellites/<slug:slug>/imports/", jobs.Import.as_view()),
    path("jobs/<int:pk>/", jobs.JobDetail.as_view()),
    path("jobs/<int:pk>/cancel/", jobs.JobCancellation.as_view()),
    path("satellites/<slug:slug>/recordings/", recordings.RecordingList.as_view()),
    path("recordings/<int:pk>/", recordings.RecordingFile.as_view()),
    path("satellites/<slug:slug>/decode/", amateurs.Decoder.as_view()),
    path("satellites/<slug:slug>/sources/", amateurs.SourceList.as_view()),
    path("sources/<int:pk>/strike/", amateurs.Strike.as_view()),
    path("satellites/<slug:slug>/forwarders/", amateurs.ForwarderList.as_view()),
    path("satellites/<slug:slug>/forwarders/<int:pk>/", amateurs.ForwarderDetail.as_view()),
    path("station-files/", station_files.StationFiles.as_view()),
    re_path(r"^station-files/(?P<digest>[0-9a-f]{64})/$", station_files.StationFile.as_view()),
    path("sids/", amateurs.Sids.as_view()),
]
