from django.urls import path

from commands import pages

page_patterns = [
    path("satellites/<slug:slug>/commands/new/", pages.NewCommand.as_view(), name="new-command"),
    path("satellites/<slug:slug>/parts/commands/", pages.RecentCommandsPart.as_view(), name="commands-part"),
]
