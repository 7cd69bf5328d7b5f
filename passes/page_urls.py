from django.urls import path

from passes.pages import calculator, listing, planning, visitors

page_patterns = [
    path("link-budget/", calculator.CalculatorPage.as_view(), name="calculator"),
    path("satellites/<slug:slug>/passes/", listing.PassesPage.as_view(), name="passes"),
    path("satellites/<slug:slug>/passes/past/", listing.PassesPage.as_view(past=True), name="past-passes"),
    path("satellites/<slug:slug>/passes/planning/", planning.PlanningPage.as_view(), name="planning"),
    path("satellites/<slug:slug>/listen/", visitors.WhenPage.as_view(), name="when"),
    path("satellites/<slug:slug>/parts/passes/", listing.NextPassesPart.as_view(), name="passes-part"),
    path("satellites/<slug:slug>/parts/status/", listing.StatusPart.as_view(), name="status-part"),
]
