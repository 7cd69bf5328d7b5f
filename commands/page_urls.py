from django.urls import URLPattern, URLResolver, include, path

from commands import editing
from commands.holding import set_contact_ended, set_held
from commands.pages import automation, form, onboard, queue, records

_of_the_queue = [
    path("", queue.QueuePage.as_view(), name="queue"),
    path("hold/", queue.Switch.as_view(switch=set_held, on=True), name="hold"),
    path("release/", queue.Switch.as_view(switch=set_held, on=False), name="release"),
    path("end-contact/", queue.Switch.as_view(switch=set_contact_ended, on=True), name="end-contact"),
    path("resume-contact/", queue.Switch.as_view(switch=set_contact_ended, on=False), name="resume-contact"),
    path("restart-station/", queue.Restart.as_view(), name="restart-link"),
    path("batches/", queue.Store.as_view(), name="store-batch"),
    path("batches/<int:pk>/withdraw/", queue.Withdraw.as_view(), name="withdraw-batch"),
    path("history/", records.HistoryPage.as_view(), name="history"),
    path("history/<int:pk>/", records.CommandPage.as_view(), name="command"),
    path("history/<int:pk>/submit/", queue.Change.as_view(change=editing.submit), name="submit-command"),
    path("history/<int:pk>/approve/", queue.Change.as_view(change=editing.approve), name="approve-command"),
    path("history/<int:pk>/cancel/", queue.Change.as_view(change=editing.cancel), name="cancel-command"),
    path("history/<int:pk>/move/", queue.Move.as_view(), name="move-command"),
    path("diagnostics/", onboard.DiagnosticsPage.as_view(), name="diagnostics"),
    path("files/", onboard.FilesPage.as_view(), name="files"),
    path("reports/", records.ReportsPage.as_view(), name="reports"),
    path("reports/<int:pk>/", records.ReportsPage.as_view(), name="reports"),
    path("procedures/", automation.ProceduresPage.as_view(), name="procedures"),
    path("procedures/<int:pk>/", automation.ProceduresPage.as_view(), name="procedures"),
    path("procedures/<int:pk>/run/", automation.StartRun.as_view(), name="run-procedure"),
    path("procedures/<int:pk>/delete/", automation.DeleteProcedure.as_view(), name="delete-procedure"),
    path("runs/<int:pk>/cancel/", automation.CancelRun.as_view(), name="cancel-run"),
    path("rules/", automation.RulesPage.as_view(), name="rules"),
    path("rules/<int:pk>/", automation.RulesPage.as_view(), name="rules"),
    path("rules/<int:pk>/delete/", automation.DeleteRule.as_view(), name="delete-rule"),
]
_of_a_satellite: list[URLPattern | URLResolver] = [
    path("queue/", include(_of_the_queue)),
    path("commands/new/", form.NewCommand.as_view(), name="new-command"),
    path("parts/commands/", form.RecentCommandsPart.as_view(), name="commands-part"),
    path("parts/commands/<int:pk>/", records.CommandPart.as_view(), name="command-part"),
    path("parts/queue/", queue.QueuePart.as_view(), name="queue-part"),
    path("parts/runs/", automation.RunsPart.as_view(), name="runs-part"),
]

page_patterns = [path("satellites/<slug:slug>/", include(_of_a_satellite))]
