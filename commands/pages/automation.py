"""Procedures and rules: writing them, running them and trying them on the past."""

import json
from datetime import timedelta
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils import timezone

from commands.models import Procedure, Rule
from commands.pages.forms import refusals_shown_on
from commands.procedures.runs import cancel_run, start_run
from commands.procedures.saving import delete_procedure, save_procedure
from commands.procedures.script import read_script, read_values
from commands.rules.dry_run import dry_run
from commands.rules.matching import check_rule
from commands.rules.saving import SETTINGS, delete_rule, save_rule
from missions.models import Role
from missions.pages import Context, SatelliteAction, SatellitePage
from missions.roles import reaches
from satcom.definition import Value
from satcom.errors import InputError

_RUNS_SHOWN = 12
_DRY_RUN = timedelta(days=7)
_EXAMPLE = """parameters: {level: 50}
steps:
  - command: SUBSYSTEM.COMMAND
    arguments: {NAME: VALUE}
  - wait_s: 20
  - check: SUBSYSTEM.VARIABLE > level
"""


class ProcedureForm(forms.ModelForm[Procedure]):
    class Meta:
        model = Procedure
        fields = ["name", "text", "at_every_contact"]
        labels = {"text": "Steps", "at_every_contact": "Run it at every contact"}
        widgets = {"text": forms.Textarea({"rows": 14, "spellcheck": "false", "placeholder": _EXAMPLE})}


class _Arguments(forms.CharField):
    def prepare_value(self, value: Any) -> Any:
        if not isinstance(value, dict):
            return value
        return ", ".join(f"{name}: {json.dumps(one, ensure_ascii=False)}" for name, one in value.items())

    def clean(self, value: Any) -> dict[str, Value]:
        try:
            return read_values(super().clean(value))
        except InputError as error:
            raise forms.ValidationError(error.cause.replace("%", "%%")) from None


class RuleForm(forms.ModelForm[Rule]):
    arguments = _Arguments(required=False, max_length=10_000, help_text="Such as  value: 5, mode: safe")

    class Meta:
        model = Rule
        fields = SETTINGS
        labels = {"trigger": "On", "cooldown_s": "Cool-down (s)", "max_age_s": "Oldest data (s)"}
        help_texts = {
            "condition": "It reads variables by full name; for errors, also error and severity; "
            "for alarms, also variable, severity and value."
        }
        widgets = {
            "condition": forms.TextInput({"spellcheck": "false"}),
            "target": forms.TextInput({"list": "targets"}),
        }


class _Editor(SatellitePage):
    """A list for the crew, and for an operator the form of one of its entries or of a new one."""

    needed_role = Role.GUEST
    form_class: Any
    url_name: str

    def form(self, *given: object) -> Any:
        model = self.form_class._meta.model
        known = "pk" in self.kwargs and get_object_or_404(
            model, satellite=self.satellite, pk=self.kwargs["pk"]
        )
        instance = known or model(satellite=self.satellite)
        return self.form_class(*given, instance=instance, label_suffix="", use_required_attribute=False)

    def post(self, request: HttpRequest, *_: Any, **__: Any) -> HttpResponse:
        if not reaches(self.role, Role.OPERATOR):
            return self.refuse(Role.OPERATOR)
        form, shown = self.form(request.POST), {}
        if form.is_valid():
            with refusals_shown_on(form, "Nothing was saved"):
                if not (shown := self.take(form)):
                    messages.success(request, f"Saved {form.instance}.")
                    return redirect(self.url_name, self.satellite.slug)
        return self.render_to_response(self.get_context_data(form=form, **shown))

    def take(self, form: Any) -> Context:
        """Save the form's entry, or else give something to show beside it."""
        raise NotImplementedError


def _runs(page: SatellitePage) -> Context:
    runs = page.satellite.runs.select_related("author", "rule").order_by("-pk")[:_RUNS_SHOWN]
    return {"runs": [(run, len(read_script(run.text).steps)) for run in runs]}


class ProceduresPage(_Editor):
    template_name = "commands/procedures.html"
    form_class, url_name = ProcedureForm, "procedures"

    def content(self) -> Context:
        saved = [(one, read_script(one.text)) for one in self.satellite.procedures.order_by("name")]
        return {"procedures": saved, "form": self.form()} | _runs(self)

    def take(self, form: ProcedureForm) -> Context:
        save_procedure(form.instance, self.operator, timezone.now())
        return {}


class RunsPart(SatellitePage):
    needed_role = Role.GUEST
    template_name = "commands/_runs.html"

    def content(self) -> Context:
        return _runs(self)


class RulesPage(_Editor):
    template_name = "commands/rules.html"
    form_class, url_name = RuleForm, "rules"

    def content(self) -> Context:
        targets = [*self.mission.commands, *self.mission.diagnostics]
        targets += self.satellite.procedures.values_list("name", flat=True)
        return {"rules": self.satellite.rules.order_by("pk"), "form": self.form(), "targets": targets}

    def take(self, form: RuleForm) -> Context:
        rule, now = form.instance, timezone.now()
        rule.arguments = form.cleaned_data["arguments"]
        if "dry-run" not in self.request.POST:
            save_rule(rule, self.operator, now)
            return {}
        check_rule(rule, self.mission)
        return {"tried": True, "firings": dry_run(rule, self.mission, now - _DRY_RUN, now)}


class StartRun(SatelliteAction):
    back_to = "procedures"

    def act(self) -> None:
        procedure = get_object_or_404(self.satellite.procedures, pk=self.kwargs["pk"])
        start_run(
            procedure, read_values(self.request.POST.get("arguments", "")), timezone.now(), self.operator
        )


class CancelRun(SatelliteAction):
    back_to = "procedures"

    def act(self) -> None:
        run = get_object_or_404(self.satellite.runs, pk=self.kwargs["pk"])
        cancel_run(run, timezone.now(), self.operator.username)


class DeleteProcedure(SatelliteAction):
    back_to = "procedures"

    def act(self) -> None:
        delete_procedure(
            get_object_or_404(self.satellite.procedures, pk=self.kwargs["pk"]), self.operator, timezone.now()
        )


class DeleteRule(SatelliteAction):
    back_to = "rules"

    def act(self) -> None:
        delete_rule(
            get_object_or_404(self.satellite.rules, pk=self.kwargs["pk"]), self.operator, timezone.now()
        )
