"""Whether an occurrence meets a rule's condition. Live data and a dry run are judged by the same code."""

from dataclasses import dataclass

from commands.knowledge import Knowledge
from commands.models import Action, Rule, Trigger
from commands.procedures.runs import checked_run
from commands.terms import checked_arguments, look_up
from missions.refusals import FieldError
from satcom.definition import Expression, Mission, Value
from satcom.definition.build_fields import checked_expression
from satcom.errors import InputError

_SUBJECTS: dict[str, tuple[str, ...]] = {
    Trigger.TELEMETRY: (),
    Trigger.ERROR: ("error", "severity"),
    Trigger.ALARM: ("variable", "severity", "value"),
}


@dataclass(frozen=True)
class Occurrence:
    """A new sample of `variable`, or an error or an alarm as `subject` describes it. `time_s` is UTC."""

    trigger: Trigger
    time_s: float
    subject: dict[str, Value]
    variable: str = ""


class Matcher:
    def __init__(self, rule: Rule) -> None:
        self.rule = rule
        self.condition = Expression(rule.condition or "True")
        usual_s = 86_400 if rule.trigger == Trigger.ERROR else 600
        self.max_age_s = usual_s if rule.max_age_s is None else rule.max_age_s

    def matches(self, occurrence: Occurrence, knowledge: Knowledge, now_s: float) -> bool:
        rule, oldest_s = self.rule, now_s - self.max_age_s
        if occurrence.trigger != rule.trigger or occurrence.time_s < oldest_s:
            return False
        if rule.trigger == Trigger.TELEMETRY and occurrence.variable not in self.condition.names:
            return False
        if rule.fired_at and now_s < rule.fired_at.timestamp() + rule.cooldown_s:
            return False
        return bool(knowledge.holds(self.condition, occurrence.subject, oldest_s))

    def explain(self, occurrence: Occurrence, knowledge: Knowledge) -> str:
        values = occurrence.subject | knowledge.values(self.condition)
        return ", ".join(f"{name} is {value!r}" for name, value in values.items())


def check_rule(rule: Rule, mission: Mission) -> None:
    """Refuse a rule that could never fire, or could not act if it did."""
    try:
        condition = checked_expression(
            rule.condition or "True", [*_SUBJECTS[rule.trigger], *mission.variables]
        )
    except InputError as error:
        raise FieldError("condition", error.cause) from None
    if rule.trigger == Trigger.TELEMETRY and not condition.names:
        raise FieldError("condition", "a rule on telemetry must read a variable")
    if rule.action == Action.COMMAND:
        try:
            entry = look_up(mission, rule.target)
        except InputError as error:
            raise FieldError("target", error.cause) from None
        if getattr(entry, "file", None) == "upload":
            raise FieldError("target", f"{rule.target} needs a file, which a rule cannot give")
        checked_arguments(entry, rule.arguments)
    elif rule.action == Action.PROCEDURE:
        procedure = rule.satellite.procedures.filter(name=rule.target).first()
        if procedure is None:
            raise FieldError("target", f"there is no procedure {rule.target!r}")
        checked_run(procedure.text, rule.arguments, mission)
