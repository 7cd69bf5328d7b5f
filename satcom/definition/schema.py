"""The shape of a definition: every key, with its type and its range."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, model_validator

from satcom.definition.field import ByteOrder
from satcom.definition.mission import Framing, Mode, Protocol
from satcom.definition.scalars import read_integer
from satcom.definition.schema_values import (
    AnyCase,
    Callsign,
    EpochText,
    ExpressionText,
    Guessed,
    Hex,
    Integer,
    Name,
    Number,
    Ratio,
    Seconds,
    Text,
    TimeText,
    Truth,
    Written,
    within,
)
from satcom.definition.subsystem import Severity

# The largest CCSDS space packet.
MAX_PAYLOAD_BYTES = 65_542


def _numbered(value: object) -> object:
    """A list of labels counts from zero."""
    return {str(code): label for code, label in enumerate(value)} if isinstance(value, list) else value


def _listed(value: object) -> object:
    return [value] if isinstance(value, str) else value


Order = Annotated[ByteOrder, AnyCase]
Size = Annotated[Integer, within(1, MAX_PAYLOAD_BYTES)]
ByteId = Annotated[Integer, within(0, 255)]
DataId = Annotated[Integer, within(1, 65_535, "; 0 stands for the whole subsystem")]
Frequency = Annotated[Integer, within(100_000, 300_000_000_000, "; the unit is the hertz")]


class Spec(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _drop_blanks(cls, data: Any) -> Any:
        """A known key with nothing after it is as if it were absent."""
        if isinstance(data, dict):
            known = cls.model_fields
            return {key: value for key, value in data.items() if value is not None or key not in known}
        return {} if data is None else data


class CalibrationSpec(Spec):
    scale: Ratio = 1
    offset: Ratio = 0
    polynomial: list[Number] = []
    table: list[tuple[Number, Number]] = []
    expression: ExpressionText | None = None


class RangesSpec(Spec):
    warning: Annotated[list[Written], BeforeValidator(_listed)] = []
    critical: Annotated[list[Written], BeforeValidator(_listed)] = []


class LimitCaseSpec(RangesSpec):
    when: ExpressionText


class LimitsSpec(RangesSpec):
    hysteresis: Annotated[Number, within(0, 10**30)] = 0
    persistence: Annotated[Integer, within(1, 1000)] = 1
    cases: list[LimitCaseSpec] = []


class TypeSpec(Spec):
    type: Annotated[Text, AnyCase] | None = None
    bits: Annotated[Integer, within(1, 64)] | None = None
    length: Size | None = None
    count: Size | None = None
    byte_order: Order | None = None
    encoding: Annotated[Literal["utf-8", "ascii", "latin-1"], AnyCase] = "utf-8"
    description: Text = ""


class FieldSpec(TypeSpec):
    unit: Text = ""
    enum: Annotated[dict[str, Text], BeforeValidator(_numbered)] = {}
    flags: Annotated[dict[str, Name], BeforeValidator(_numbered)] = {}
    epoch: TimeText | None = None
    resolution_s: Ratio = 1
    calibration: CalibrationSpec | None = None
    invalid: Annotated[list[Number], BeforeValidator(_listed)] = []
    minimum: Number | None = None
    maximum: Number | None = None
    limits: LimitsSpec | None = None
    emulate: ExpressionText | None = None


class ArgumentSpec(FieldSpec):
    default: Written = None
    constant: Written = None


class VariableSpec(FieldSpec):
    id: DataId | None = None
    period_s: Seconds | None = None
    stale_after_s: Seconds | None = None
    private: Truth = False
    retrieved: Truth = True
    expression: ExpressionText | None = None


class SetSpec(Spec):
    id: DataId | None = None
    description: Text = ""
    variables: list[Text]


class ErrorSpec(Spec):
    id: ByteId | None = None
    description: Text = ""
    severity: Annotated[Severity, AnyCase] = "warning"
    details: dict[Name, ArgumentSpec] = {}


class EmulationSpec(Spec):
    action: Literal["reboot"] | None = None
    set: dict[Text, ExpressionText] = {}
    for_s: ExpressionText | None = None
    file: ExpressionText | None = None


class RequiresSpec(Spec):
    condition: ExpressionText
    max_age_s: Seconds = 120


class VerifySpec(Spec):
    condition: ExpressionText
    timeout_s: Seconds = 30


class ConfirmSpec(Spec):
    reply: Text | None = None
    condition: ExpressionText | None = None
    timeout_s: Seconds = 10


class CommandSpec(Spec):
    id: ByteId | None = None
    description: Text = ""
    arguments: dict[Name, ArgumentSpec] = {}
    results: dict[Name, ArgumentSpec] = {}
    hazardous: Truth = False
    safe_mode: Truth = True
    repeatable: Truth = False
    requires: RequiresSpec | None = None
    verify: VerifySpec | None = None
    file: Annotated[Literal["upload", "download"], AnyCase] | None = None
    log: Text | None = None
    sets_clock: Text | None = None
    emulate: EmulationSpec | None = None
    header: Hex = ""
    csp_port: Annotated[Integer, within(0, 63)] | None = None
    confirm: Annotated[
        ConfirmSpec | None, BeforeValidator(lambda value: None if value == "none" else value)
    ] = None


class DiagnosticSpec(Spec):
    id: ByteId | None = None
    description: Text = ""
    duration_s: Annotated[Number, within(0, 10**9)] = 0
    results: dict[Name, ArgumentSpec] = {}


class SubsystemSpec(Spec):
    title: Text = ""
    description: Text = ""
    address: Annotated[Integer, within(0, 16_383)] | None = None
    variables: dict[Name, VariableSpec] = {}
    sets: dict[Name, SetSpec] = {}
    errors: dict[Name, ErrorSpec] = {}
    commands: dict[Name, CommandSpec] = {}
    diagnostics: dict[Name, DiagnosticSpec] = {}


class EntrySpec(TypeSpec):
    """One of a packet's fields. A bare name is short for `{variable: NAME}`."""

    variable: Text | None = None
    padding_bits: Annotated[Integer, within(1, 8 * MAX_PAYLOAD_BYTES)] | None = None
    constant: Written = None
    size: ExpressionText | None = None


class PacketSpec(Spec):
    description: Text = ""
    match: dict[str, Written] = {}
    when: ExpressionText | None = None
    interval_s: Seconds | None = None
    time: Text | None = None
    ccsds: Truth = False
    byte_order: Order | None = None
    fields: list[
        Annotated[
            EntrySpec, BeforeValidator(lambda item: {"variable": item} if isinstance(item, str) else item)
        ]
    ]


class MorseSpec(Spec):
    description: Text = ""
    template: Text
    interval_s: Seconds | None = None
    fields: list[Text] = []


class TransmitterSpec(Spec):
    description: Text = ""
    downlink_hz: Frequency
    uplink_hz: Frequency | None = None
    mode: Annotated[Mode, AnyCase]
    baud: Annotated[Integer, within(1, 100_000_000)] | None = None
    framing: Annotated[Framing, AnyCase] | None = None


class CspSpec(Spec):
    version: Annotated[Integer, within(1, 2)] = 1
    ground_address: Annotated[Integer, within(0, 16_383)] = 10
    crc: Truth = False
    crc_includes_header: Truth = False
    swapped_header: Truth = False


class LinkSpec(Spec):
    protocol: Annotated[Protocol, AnyCase] = "ax25"
    csp: CspSpec | None = None
    max_payload_bytes: Size | None = None
    turnaround_s: Annotated[Number, within(0, 10)] = 0.3
    modulo: Integer = 128


class EmulatorSpec(Spec):
    state: dict[Text, Guessed] = {}


class MissionSpec(Spec):
    name: Text
    description: Text = ""
    # Catalogue numbers are decimal, and are often written with leading zeros.
    norad_id: Annotated[int, BeforeValidator(read_integer), within(1, 999_999_999)] | None = None
    callsign: Callsign | None = None
    epoch: EpochText = "1970-01-01"
    byte_order: Order = "big"
    transmitters: dict[Name, TransmitterSpec] = {}
    link: LinkSpec | None = None
    subsystems: dict[Name, SubsystemSpec] = {}
    packets: dict[Name, PacketSpec] = {}
    morse: dict[Name, MorseSpec] = {}
    emulate: EmulatorSpec | None = None
