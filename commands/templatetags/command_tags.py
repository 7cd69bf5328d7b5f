from collections.abc import Mapping

from django import template

from commands.models import Command, RunState, State
from commands.terms import arguments_of
from missions.display import decimals_of, value_text
from satcom.definition import Layout, Mission, Value

register = template.Library()

_TONES: dict[str, str] = {
    State.COMPLETED: "ok",
    State.FAILED: "critical",
    State.CANCELLED: "idle",
    State.PREPARING: "idle",
    State.AWAITING_APPROVAL: "warning",
    RunState.RUNNING: "busy",
    **dict.fromkeys((State.SENDING, State.SENT, State.ANSWERED), "busy"),
    **dict.fromkeys((State.UNKNOWN, State.LOST, State.EXPIRED), "warning"),
}


def _text(values: Mapping[str, Value] | None, layout: Layout) -> str:
    fields = {field.key: field for field in layout.fields}
    parts = []
    for name, value in (values or {}).items():
        field = fields.get(name)
        # An operator must see exactly the number that was sent or returned, so only a step's noise is cut.
        decimals = decimals_of(field) if field else None
        text = repr(value) if isinstance(value, float) and decimals is None else value_text(value, decimals)
        parts.append(f"{name} = {text} {field.unit if field else ''}".rstrip())
    return "; ".join(parts)


@register.filter
def tone(state: str) -> str:
    return _TONES.get(state, "waiting")


@register.inclusion_tag("commands/_command.html", takes_context=True)
def command_summary(context: template.RequestContext, command: Command) -> dict[str, object]:
    """A command's state, arguments, terms, result and file."""
    mission: Mission = context["mission"]
    entry = mission.commands.get(command.name) or mission.diagnostics.get(command.name)
    return {
        "command": command,
        "satellite": context["satellite"],
        "transfer": getattr(command, "transfer", None),
        "arguments": _text(command.arguments, arguments_of(entry) if entry else Layout()),
        "result": _text(command.result, entry.results if entry else Layout()),
    }
