from django.urls import path

from passes.api import budgets, elements, geometry, passes, schedule

api_patterns = [
    path("satellites/<slug:slug>/elements/", elements.ElementsList.as_view()),
    path("satellites/<slug:slug>/elements/<int:pk>/", elements.ElementsDetail.as_view()),
    path("satellites/<slug:slug>/element-source/", elements.ElementSourceDetail.as_view()),
    path("satellites/<slug:slug>/passes/", passes.PassList.as_view()),
    path("satellites/<slug:slug>/passes/import/", schedule.ListingImport.as_view()),
    path("satellites/<slug:slug>/policy/", schedule.PolicyDetail.as_view()),
    path("satellites/<slug:slug>/radios/", budgets.RadioList.as_view()),
    path("satellites/<slug:slug>/radios/<slug:name>/", budgets.RadioDetail.as_view()),
    path("satellites/<slug:slug>/position/", geometry.Position.as_view()),
    path("satellites/<slug:slug>/track/", geometry.GroundTrack.as_view()),
    path("satellites/<slug:slug>/eclipses/", geometry.Eclipses.as_view()),
    path("satellites/<slug:slug>/predict/", geometry.Prediction.as_view()),
    path("stations/<slug:slug>/sun/", geometry.StationSun.as_view()),
    path("passes/<int:pk>/", passes.PassDetail.as_view()),
    path("passes/<int:pk>/booking/", passes.PassBooking.as_view()),
    path("passes/<int:pk>/track/", passes.PassTrack.as_view()),
    path("passes/<int:pk>/budget/", passes.PassBudget.as_view()),
    path("contacts/", schedule.ContactList.as_view()),
    path("schedule/", schedule.ScheduleDetail.as_view()),
    path("link-budget/", budgets.Calculator.as_view()),
]
