from django.urls import path

from stations.api import equipment, stations

api_patterns = [
    path("stations/", stations.StationList.as_view()),
    path("stations/<slug:slug>/", stations.StationDetail.as_view()),
    path("stations/<slug:slug>/credential/", stations.StationCredential.as_view()),
    path("stations/<slug:slug>/restart/", stations.StationRestart.as_view()),
    path("stations/<slug:slug>/equipment/", equipment.EquipmentList.as_view()),
    path("stations/<slug:slug>/equipment/<int:pk>/", equipment.EquipmentDetail.as_view()),
    path("stations/<slug:slug>/maintenance/", equipment.MaintenanceList.as_view()),
    path("stations/<slug:slug>/maintenance/<int:pk>/", equipment.MaintenanceDetail.as_view()),
]
