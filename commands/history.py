"""How the history of commands is searched, on its page and in the API."""

from django_filters import rest_framework as filters

from commands.models import CommandKind, State
from missions.api.filters import TimeFilter


class CommandFilter(filters.FilterSet):  # type: ignore[misc]
    name = filters.CharFilter()
    kind = filters.ChoiceFilter(choices=CommandKind.choices)
    state = filters.MultipleChoiceFilter(choices=State.choices)
    author = filters.CharFilter("author__username")
    start = TimeFilter("created_at", "gte")
    end = TimeFilter("created_at", "lte")
    attachment = filters.BooleanFilter("transfer", "isnull", exclude=True)
