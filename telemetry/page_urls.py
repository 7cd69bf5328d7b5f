from django.urls import path

from telemetry.pages import chart, values

page_patterns = [
    path("satellites/<slug:slug>/telemetry/", chart.TelemetryPage.as_view(), name="telemetry"),
    path("satellites/<slug:slug>/parts/chart/", chart.ChartPart.as_view(), name="chart-part"),
    path("satellites/<slug:slug>/parts/values/", values.ValuesPart.as_view(), name="values-part"),
]
