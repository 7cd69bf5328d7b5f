from django.urls import include, path

from commands import editing
from commands.api import batches, commands, files, keys, procedures, queue, records, rules
from commands.holding import set_contact_ended, set_held

_of_a_satellite = [
    path("commands/", commands.CommandList.as_view()),
    path("commands/<int:pk>/", commands.CommandDetail.as_view()),
    path("queue/", queue.QueueDetail.as_view()),
    path("queue/hold/", queue.QueueSwitch.as_view(switch=set_held, on=True)),
    path("queue/release/", queue.QueueSwitch.as_view(switch=set_held, on=False)),
    path("contact/end/", queue.QueueSwitch.as_view(switch=set_contact_ended, on=True)),
    path("contact/resume/", queue.QueueSwitch.as_view(switch=set_contact_ended, on=False)),
    path("batches/", batches.BatchList.as_view()),
    path("procedures/", procedures.ProcedureList.as_view()),
    path("procedures/<slug:name>/", procedures.ProcedureDetail.as_view()),
    path("procedures/<slug:name>/run/", procedures.ProcedureRun.as_view()),
    path("runs/", procedures.RunList.as_view()),
    path("rules/", rules.RuleList.as_view()),
    path("clock/", records.ClockList.as_view()),
    path("key/", keys.KeyDetail.as_view()),
    path("key/rotate/", keys.KeyRotate.as_view()),
]

api_patterns = [
    path("satellites/<slug:slug>/", include(_of_a_satellite)),
    path("commands/<int:pk>/", commands.CommandDetail.as_view()),
    path("commands/<int:pk>/submit/", commands.CommandAction.as_view(act=editing.submit)),
    path("commands/<int:pk>/approve/", commands.CommandAction.as_view(act=editing.approve)),
    path("commands/<int:pk>/cancel/", commands.CommandAction.as_view(act=editing.cancel)),
    path("commands/<int:pk>/move/", commands.CommandMove.as_view()),
    path("commands/<int:pk>/file/", files.CommandFile.as_view()),
    path("batches/<int:pk>/", batches.BatchDetail.as_view()),
    path("batches/<int:pk>/withdraw/", batches.BatchWithdraw.as_view()),
    path("runs/<int:pk>/", procedures.RunDetail.as_view()),
    path("runs/<int:pk>/cancel/", procedures.RunCancel.as_view()),
    path("rules/<int:pk>/", rules.RuleDetail.as_view()),
    path("rules/<int:pk>/dry-run/", rules.RuleDryRun.as_view()),
    path("passes/<int:pk>/report/", records.PassReport.as_view()),
]
