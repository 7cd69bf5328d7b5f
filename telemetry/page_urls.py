from django.urls import include, path

from telemetry.pages import alarms, archive, chart, dashboards, frames, health, listening, values

_of_a_satellite = [
    path("telemetry/", dashboards.TelemetryPage.as_view(), name="telemetry"),
    path("telemetry/dashboards/", dashboards.DashboardsPage.as_view(), name="dashboards"),
    path("telemetry/dashboards/<int:pk>/", dashboards.DashboardsPage.as_view(), name="dashboards"),
    path("telemetry/frames/", frames.FramesPage.as_view(), name="frames"),
    path("telemetry/frames/<int:pk>/", frames.FramesPage.as_view(), name="frames"),
    path("telemetry/downloads/", listening.DownloadsPage.as_view(), name="downloads"),
    path("telemetry/archive/", archive.ArchivePage.as_view(), name="archive"),
    path("alarms/", alarms.AlarmsPage.as_view(), name="alarms"),
    path("alarms/<int:pk>/", alarms.AlarmsPage.as_view(), name="alarms"),
    path("listen/how/", listening.ReceivingPage.as_view(), name="receiving"),
    path("listen/decoder/", listening.DecoderPage.as_view(), name="decoder"),
    path("listen/send/", listening.UploadPage.as_view(), name="upload"),
    path("listen/contributors/", listening.ContributorsPage.as_view(), name="contributors"),
    path("parts/chart/", chart.ChartPart.as_view(), name="chart-part"),
    path("parts/values/", values.ValuesPart.as_view(), name="values-part"),
    path("parts/health/", health.HealthPart.as_view(), name="health-part"),
    path("parts/beacons/", frames.BeaconsPart.as_view(), name="beacons-part"),
    path("parts/frames/", frames.FramesPart.as_view(), name="frames-part"),
    path("parts/alarms/", alarms.AlarmsPart.as_view(), name="alarms-part"),
    path("parts/alarm-count/", alarms.AlarmCountPart.as_view(), name="alarm-count-part"),
    path("parts/jobs/", archive.JobsPart.as_view(), name="jobs-part"),
]

page_patterns = [path("satellites/<slug:slug>/", include(_of_a_satellite))]
