"""A mission as data: one YAML definition gives the codecs, the validation and the emulator's behaviour."""

from satcom.definition.errors import ArgumentError, DefinitionError, ExpressionError
from satcom.definition.expression import Expression
from satcom.definition.field import Field, Kind, Raw, Storage, Value
from satcom.definition.layout import Layout
from satcom.definition.limits import Limits, Status
from satcom.definition.loader import load_definition, parse_definition
from satcom.definition.mission import Csp, Link, Mission, Transmitter
from satcom.definition.packet import DecodedPacket, Packet
from satcom.definition.subsystem import (
    Command,
    Confirmation,
    Diagnostic,
    OnboardError,
    Subsystem,
    Variable,
    VariableSet,
)

__all__ = [
    "ArgumentError",
    "Command",
    "Confirmation",
    "Csp",
    "DecodedPacket",
    "DefinitionError",
    "Diagnostic",
    "Expression",
    "ExpressionError",
    "Field",
    "Kind",
    "Layout",
    "Limits",
    "Link",
    "Mission",
    "OnboardError",
    "Packet",
    "Raw",
    "Status",
    "Storage",
    "Subsystem",
    "Transmitter",
    "Value",
    "Variable",
    "VariableSet",
    "load_definition",
    "parse_definition",
]
