"""A task is a form that does one thing. A page lists its tasks, and `{% task KEY %}` shows one."""

from datetime import datetime
from typing import Any, ClassVar

from django import forms
from django.http import HttpResponse

from missions.audit import audit
from missions.models import Role
from missions.roles import reaches

Outcome = str | dict[str, Any] | HttpResponse
"""A message for the page when it is shown afresh, more context to show beside the form, or an answer."""


class Task(forms.Form):
    key: ClassVar[str]
    title: ClassVar[str] = ""
    """Empty for a task that only `{% task_button %}` starts."""
    about: ClassVar[str] = ""
    button: ClassVar[str] = "Save"
    other_button: ClassVar[str] = ""
    refused: ClassVar[str] = "Nothing was changed"
    needed_role: ClassVar[Role | None] = Role.OPERATOR
    use_required_attribute = False

    def __init__(self, page: Any, *given: Any) -> None:
        self.page = page
        options: dict[str, Any] = {"auto_id": f"{self.key}-%s", "label_suffix": "", **self.options()}
        super().__init__(*given, **options)

    @classmethod
    def offered(cls, page: Any) -> bool:
        return reaches(page.role, cls.needed_role)

    def options(self) -> dict[str, Any]:
        """The form's `initial` or `instance`."""
        return {}

    def perform(self, now: datetime) -> Outcome:
        """Raise `InputError` to refuse."""
        raise NotImplementedError

    @property
    def by(self) -> str:
        return str(self.page.request.user.get_username())

    @property
    def chose_other(self) -> bool:
        return "other" in self.data

    def audit(self, action: str, target: object, now: datetime, /, **details: object) -> None:
        audit(self.by, getattr(self.page, "satellite", None), action, target, now, **details)


class RowTask(Task):
    """A button beside a row."""

    row = forms.IntegerField(min_value=0, max_value=2**63 - 1)
