"""Reads a procedure's text and checks it against the mission."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Annotated, Any

from commands.models import OnFailure
from commands.terms import arguments_of, checked_arguments, look_up
from satcom.definition import ArgumentError, Expression, Mission, Value
from satcom.definition.build_fields import checked_expression
from satcom.definition.document import Document, Mistake
from satcom.definition.errors import suggest
from satcom.definition.schema import Spec
from satcom.definition.schema_errors import validate
from satcom.definition.schema_values import ExpressionText, Guessed, Name, Number, Text, within
from satcom.errors import InputError

MAX_STEPS = 500
MAX_CHARACTERS = 100_000
_Duration = Annotated[Number, within(0, 7 * 86_400)]


class Step(Spec):
    command: Text | None = None
    arguments: dict[Name, Any] = {}
    on_failure: OnFailure = OnFailure.DISCARD
    wait_s: _Duration | None = None
    check: ExpressionText | None = None
    timeout_s: _Duration = 30

    def arguments_for(self, parameters: Mapping[str, Value]) -> dict[str, Value]:
        """A plain argument is taken as written, and `{expression: ...}` is worked out."""
        return {
            name: Expression(given["expression"]).evaluate(parameters) if isinstance(given, dict) else given
            for name, given in self.arguments.items()
        }


class Script(Spec):
    description: Text = ""
    parameters: dict[Name, Guessed | None] = {}
    steps: list[Step]

    def bind(self, given: Mapping[str, Value]) -> dict[str, Value]:
        """The parameters' values: those given, or else their defaults."""
        values = {**self.parameters, **given}
        errors = {
            name: f"there is no such parameter{suggest(name, self.parameters)}"
            for name in given.keys() - self.parameters.keys()
        }
        errors |= {name: "a value is required" for name, value in values.items() if value is None}
        if errors:
            raise ArgumentError(errors)
        return values


@lru_cache(maxsize=64)
def read_script(text: str) -> Script:
    return validate(Document(text, None), Script)


def read_values(text: str) -> dict[str, Value]:
    """Names and values as an operator types them on one line: `level: 5, mode: safe`."""
    line = text.strip()
    try:
        found = read_script.__wrapped__(
            f"steps: []\nparameters: {line if line[:1] == '{' else '{' + line + '}'}"
        )
    except InputError:
        found = None
    if found is None or None in found.parameters.values():
        raise InputError("write names and values such as  level: 5, mode: safe")
    return dict(found.parameters)


def check_script(text: str, mission: Mission) -> Script:
    """Raises `DefinitionError`, with the line of each mistake."""
    if len(text) > MAX_CHARACTERS:
        raise InputError(f"a procedure has at most {MAX_CHARACTERS:,} characters")
    document = Document(text, None)
    script = validate(document, Script)
    if not 1 <= len(script.steps) <= MAX_STEPS:
        document.report(("steps",), f"a procedure has from 1 to {MAX_STEPS} steps")
    for index, step in enumerate(script.steps[:MAX_STEPS]):
        with document.checking("steps", index):
            _check_step(step, script, mission)
    if document.problems:
        raise document.failure()
    return script


def _check_step(step: Step, script: Script, mission: Mission) -> None:
    if [step.command, step.wait_s, step.check].count(None) != 2:
        raise Mistake("a step has one of command, wait_s and check")
    if step.check is not None:
        checked_expression(step.check, [*script.parameters, *mission.variables], "check")
    if step.command is None:
        return
    entry = look_up(mission, step.command)
    if getattr(entry, "file", None) == "upload":
        raise Mistake("needs a file, which a procedure cannot give", "command")
    computed = {name: given for name, given in step.arguments.items() if isinstance(given, dict)}
    for name, given in computed.items():
        if list(given) != ["expression"] or not isinstance(given["expression"], str):
            raise Mistake("is a value, or {expression: ...}", "arguments", name)
        checked_expression(given["expression"], script.parameters, "arguments", name)
    fields = {field.key for field in arguments_of(entry).fields}
    try:
        checked_arguments(entry, step.arguments)
    except ArgumentError as error:
        # What an expression gives is checked when a run starts.
        for name in error.errors.keys() - (computed.keys() & fields):
            raise Mistake(f"{name}: {error.errors[name]}", "arguments") from None
