"""A subsystem and what it offers: variables, commands, diagnostics and errors."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

from satcom.definition.expression import Expression
from satcom.definition.field import Field, Raw
from satcom.definition.layout import Layout
from satcom.definition.packing import Buffer

Severity = Literal["info", "warning", "critical"]


@dataclass(frozen=True, kw_only=True, eq=False)
class Member:
    """Something that belongs to a subsystem. `id` is None only where INCP does not carry it."""

    name: str
    subsystem: str
    id: int | None = None
    description: str = ""

    @cached_property
    def full_name(self) -> str:
        return f"{self.subsystem}.{self.name}"


@dataclass(frozen=True, kw_only=True, eq=False)
class Variable(Field, Member):
    """A telemetry value. With an `expression` it is derived on the ground, and never sent."""

    period_s: float | None = None
    stale_after_s: float | None = None
    private: bool = False
    expression: Expression | None = None

    @property
    def key(self) -> str:
        return self.full_name

    @cached_property
    def inputs(self) -> Mapping[str, str]:
        """For each name in the expression, the full name of the variable that it stands for."""
        names = sorted(self.expression.names) if self.expression else []
        return {name: name if "." in name else f"{self.subsystem}.{name}" for name in names}

    @cached_property
    def layout(self) -> Layout:
        return Layout([self])

    @property
    def size_bytes(self) -> int:
        return (self.bits + 7) // 8

    def encode(self, raw: Raw) -> bytes:
        return self.layout.encode({self.full_name: raw})

    def decode(self, data: Buffer, offset: int = 0) -> Raw:
        return self.layout.decode(data, offset)[self.full_name]

    def __repr__(self) -> str:
        return f"Variable({self.full_name})"


@dataclass(frozen=True, kw_only=True, eq=False)
class VariableSet(Member):
    """Variables that one request asks for together."""

    variables: tuple[Variable, ...]


@dataclass(frozen=True, kw_only=True, eq=False)
class MorseBeacon:
    """Each group of `#` in the template is the raw value of one variable, in decimal."""

    name: str
    description: str
    template: str
    interval_s: float | None
    variables: tuple[Variable, ...]


@dataclass(frozen=True)
class Emulation:
    """What the emulator does when it runs a command. `for_s` undoes `set` later, or lengthens a reboot."""

    action: Literal["reboot"] | None = None
    set: Mapping[str, Expression] = field(default_factory=dict)
    for_s: Expression | None = None
    file: Expression | None = None


@dataclass(frozen=True)
class Requirement:
    """What telemetry no older than `max_age_s` must show before a command is sent."""

    condition: Expression
    max_age_s: float


@dataclass(frozen=True)
class Verification:
    """What telemetry must show within `timeout_s` of a command's answer."""

    condition: Expression
    timeout_s: float


@dataclass(frozen=True)
class Confirmation:
    """How a command outside INCP is known to have run: by the packet `reply`, or by `condition`."""

    reply: str | None
    condition: Expression | None
    timeout_s: float


@dataclass(frozen=True, kw_only=True, eq=False)
class Command(Member):
    arguments: Layout
    results: Layout
    hazardous: bool = False
    safe_mode: bool = True
    repeatable: bool = False
    emulate: Emulation = Emulation()
    header: bytes = b""
    csp_port: int | None = None
    confirm: Confirmation | None = None
    requires: Requirement | None = None
    verify: Verification | None = None
    file: Literal["upload", "download"] | None = None
    # The packet of which a downloaded file is a row.
    log: str | None = None
    # The argument that is filled with the time as the command is sent.
    sets_clock: str | None = None


@dataclass(frozen=True, kw_only=True, eq=False)
class Diagnostic(Member):
    duration_s: float
    results: Layout


@dataclass(frozen=True, kw_only=True, eq=False)
class OnboardError(Member):
    severity: Severity
    details: Layout


@dataclass(frozen=True, kw_only=True, eq=False)
class Subsystem:
    """Its members are keyed by their short names."""

    name: str
    title: str
    description: str
    address: int | None
    variables: Mapping[str, Variable]
    sets: Mapping[str, VariableSet]
    errors: Mapping[str, OnboardError]
    commands: Mapping[str, Command]
    diagnostics: Mapping[str, Diagnostic]
