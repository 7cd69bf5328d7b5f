"""Makes subsystems from a definition, and checks their ids, references and sizes."""

from collections import ChainMap
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, fields
from types import MappingProxyType
from typing import Any, TypeVar

from satcom.definition import schema
from satcom.definition.build_fields import (
    Defaults,
    build_field,
    checked_expression,
    with_default,
    written_raw,
)
from satcom.definition.build_operations import operations
from satcom.definition.document import Document, Mistake, Place
from satcom.definition.errors import quote, suggest
from satcom.definition.expression import Expression
from satcom.definition.field import Field
from satcom.definition.layout import Layout
from satcom.definition.mission import Link
from satcom.definition.packing import Slot
from satcom.definition.subsystem import (
    Command,
    Confirmation,
    Diagnostic,
    Emulation,
    OnboardError,
    Subsystem,
    Variable,
    VariableSet,
)

_T = TypeVar("_T")
_FIELD_ATTRIBUTES = [attribute.name for attribute in fields(Field)]
_NOT_FOR_DERIVED = {"id", "period_s", "calibration", "invalid", "byte_order", "emulate"}


@dataclass(frozen=True)
class Context:
    """What the parts of a definition need to know of the whole."""

    document: Document
    link: Link
    defaults: Defaults
    # Every name that is declared, even with a mistake, so that one mistake is reported once.
    variable_names: dict[str, Any]
    packet_names: Collection[str]

    def check_fit(self, size_bytes: int, *place: str) -> None:
        link = self.link
        if size_bytes + link.overhead_bytes > link.max_payload_bytes:
            headers = f" and {link.overhead_bytes} of headers" if link.overhead_bytes else ""
            raise Mistake(
                f"takes {size_bytes:,} bytes{headers}, but link.max_payload_bytes is "
                f"{link.max_payload_bytes:,}; shorten it or raise that limit",
                *place,
            )


class SubsystemBuilder:
    def __init__(self, context: Context, name: str, spec: schema.SubsystemSpec) -> None:
        self._context, self._name, self._spec = context, name, spec
        self._incp = context.link.protocol == "incp"
        self._place: Place = ("subsystems", name)
        self._variables: Mapping[str, Variable] = {}
        self._known = ChainMap(spec.variables, context.variable_names)

    def build(self) -> Subsystem:
        for space in (("variables", "sets"), ("errors",), ("commands",), ("diagnostics",)):
            self._check_ids(space)
        self._variables = self._each("variables", self._variable)
        return Subsystem(
            name=self._name,
            title=self._spec.title or self._name,
            description=self._spec.description,
            address=self._spec.address,
            variables=self._variables,
            sets=self._each("sets", self._set),
            errors=self._each("errors", self._error),
            commands=self._each("commands", self._command),
            diagnostics=self._each("diagnostics", self._diagnostic),
        )

    def _each(self, section: str, build: Callable[[str, Any], _T]) -> Mapping[str, _T]:
        members = {}
        for name, spec in getattr(self._spec, section).items():
            with self._context.document.checking(*self._place, section, name):
                members[name] = build(name, spec)
        return MappingProxyType(members)

    def _check_ids(self, sections: tuple[str, ...]) -> None:
        members = [(key, name, spec) for key in sections for name, spec in getattr(self._spec, key).items()]
        taken = {spec.id for _, _, spec in members}
        free = next(number for number in range(1, len(taken) + 2) if number not in taken)
        owners: dict[int, str] = {}
        for section, name, spec in members:
            with self._context.document.checking(*self._place, section, name):
                if spec.id in owners:
                    raise Mistake(f"{spec.id} is already the id of {owners[spec.id]}; {free} is free", "id")
                if spec.id is not None:
                    owners[spec.id] = name
                elif (
                    self._incp
                    and getattr(spec, "expression", None) is None
                    and getattr(spec, "retrieved", True)
                ):
                    raise Mistake(f"needs an id under INCP; {free} is free")

    def _identity(self, name: str, spec: Any) -> dict[str, Any]:
        return {"name": name, "subsystem": self._name, "id": spec.id, "description": spec.description}

    def _variable(self, name: str, spec: schema.VariableSpec) -> Variable:
        expression = None
        if spec.expression is not None:
            for key in sorted(spec.model_fields_set & _NOT_FOR_DERIVED):
                raise Mistake("does not apply to a derived variable, which is never sent; remove it", key)
            expression = checked_expression(spec.expression, self._known, "expression")
            if not expression.names:
                raise Mistake("uses no variable, so it would never be worked out", "expression")
            spec = spec.model_copy(update={"type": spec.type or ("enum" if spec.enum else "f64")})
        for key in () if spec.retrieved else sorted(spec.model_fields_set & {"id", "period_s"}):
            raise Mistake("does not apply to a variable that is not retrieved; remove it", key)
        for index, case in enumerate(spec.limits.cases if spec.limits else ()):
            with self._context.document.checking(*self._place, "variables", name, "limits", "cases", index):
                checked_expression(case.when, self._context.variable_names, "when")
        field = build_field(name, spec, self._context.defaults)
        variable = Variable(
            **{attribute: getattr(field, attribute) for attribute in _FIELD_ATTRIBUTES},
            subsystem=self._name,
            id=spec.id,
            period_s=spec.period_s,
            stale_after_s=spec.stale_after_s,
            private=spec.private,
            expression=expression,
        )
        if self._incp and expression is None:
            self._context.check_fit(variable.size_bytes)
        return variable

    def _set(self, name: str, spec: schema.SetSpec) -> VariableSet:
        if name in self._spec.variables:
            raise Mistake("a variable has this name too; rename one")
        if not spec.variables:
            raise Mistake("needs at least one variable", "variables")
        names: dict[str, None] = {}
        for index, written in enumerate(spec.variables):
            short = written.removeprefix(f"{self._name}.")
            if short not in self._spec.variables:
                hint = suggest(short, self._spec.variables)
                raise Mistake(f"{quote(written)} is not a variable of {self._name}{hint}", "variables", index)
            if short in names or self._spec.variables[short].expression is not None:
                why = "listed twice" if short in names else "derived on the ground, not sent"
                raise Mistake(f"{short} is {why}; remove it", "variables", index)
            if not self._spec.variables[short].retrieved:
                raise Mistake(f"{short} is not retrieved; remove it", "variables", index)
            names[short] = None
        members = tuple(self._variables[short] for short in names if short in self._variables)
        return VariableSet(**self._identity(name, spec), variables=members)

    def _error(self, name: str, spec: schema.ErrorSpec) -> OnboardError:
        details = self._layout(spec.details, "errors", name, "details")
        return OnboardError(**self._identity(name, spec), severity=spec.severity, details=details)

    def _diagnostic(self, name: str, spec: schema.DiagnosticSpec) -> Diagnostic:
        results = self._layout(spec.results, "diagnostics", name, "results")
        return Diagnostic(**self._identity(name, spec), duration_s=spec.duration_s, results=results)

    def _command(self, name: str, spec: schema.CommandSpec) -> Command:
        header = bytes.fromhex(spec.header)
        emulate = spec.emulate or schema.EmulationSpec()
        arguments = self._layout(spec.arguments, "commands", name, "arguments", header_bytes=len(header))
        context = self._context
        command = Command(
            **self._identity(name, spec),
            **operations(spec, arguments, context.variable_names, context.packet_names, self._incp),
            arguments=arguments,
            results=self._layout(spec.results, "commands", name, "results"),
            hazardous=spec.hazardous,
            safe_mode=spec.safe_mode,
            repeatable=spec.repeatable,
            emulate=Emulation(
                emulate.action,
                MappingProxyType({key: Expression(text) for key, text in emulate.set.items()}),
                *(Expression(text) if text else None for text in (emulate.for_s, emulate.file)),
            ),
            header=header,
            csp_port=spec.csp_port,
            confirm=self._confirmation(spec.confirm, spec.arguments) if spec.confirm else None,
        )
        protocol = self._context.link.protocol
        for key in ("header", "csp_port", "confirm") if self._incp else ():
            if getattr(spec, key) not in (None, ""):
                raise Mistake("does not apply under INCP, which frames and confirms commands itself", key)
        if protocol == "csp" and (spec.csp_port is None or self._spec.address is None):
            raise Mistake("a command sent in CSP needs a csp_port, and an address on its subsystem")
        if protocol != "csp" and spec.csp_port is not None:
            raise Mistake("applies only when link.protocol is csp", "csp_port")
        if protocol in ("ax25", "raw") and not (header or spec.arguments):
            raise Mistake("would be sent as no bytes at all; give it a header, such as header: 0A 01")
        return command

    def _confirmation(self, spec: schema.ConfirmSpec, arguments: dict[str, Any]) -> Confirmation:
        if (spec.reply is None) == (spec.condition is None):
            raise Mistake("takes either reply or condition", "confirm")
        packets = self._context.packet_names
        if spec.reply is not None and spec.reply not in packets:
            raise Mistake(
                f"{quote(spec.reply)} is not a packet{suggest(spec.reply, packets)}", "confirm", "reply"
            )
        condition = None
        if spec.condition is not None:
            known = ChainMap(arguments, self._context.variable_names)
            condition = checked_expression(spec.condition, known, "confirm", "condition")
        return Confirmation(spec.reply, condition, spec.timeout_s)

    def _layout(self, specs: Mapping[str, schema.ArgumentSpec], *place: str, header_bytes: int = 0) -> Layout:
        document, slots = self._context.document, []
        for name, spec in specs.items():
            with document.checking(*self._place, *place, name):
                field = build_field(name, spec, self._context.defaults)
                constant = None if spec.constant is None else written_raw(field, spec.constant, "constant")
                if spec.default is not None:
                    field = with_default(field, spec.default)
                slots.append(Slot(field, field.bits, field.byte_order, constant))
        layout = Layout()
        with document.checking(*self._place, *place):
            layout = Layout(slots)
            self._context.check_fit(header_bytes + layout.size_bytes)
        return layout
