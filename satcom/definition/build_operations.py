"""The keys of a command that say how it is operated: its conditions, its file and the clock."""

from collections import ChainMap
from collections.abc import Collection
from typing import Any

from satcom.definition import schema
from satcom.definition.build_fields import checked_expression
from satcom.definition.document import Mistake
from satcom.definition.errors import quote, suggest
from satcom.definition.field import Kind
from satcom.definition.layout import Layout
from satcom.definition.subsystem import Requirement, Verification


def operations(
    spec: schema.CommandSpec,
    arguments: Layout,
    variables: dict[str, Any],
    packets: Collection[str],
    incp: bool,
) -> dict[str, Any]:
    """The attributes of `Command` that these keys give."""
    for key in () if incp else ("verify", "file", "log"):
        if getattr(spec, key) is not None:
            raise Mistake("applies only under INCP" + ("; use confirm" if key == "verify" else ""), key)
    if spec.log is not None and spec.log not in packets:
        raise Mistake(f"{quote(spec.log)} is not a packet{suggest(spec.log, packets)}", "log")
    if spec.log is not None and spec.file != "download":
        raise Mistake("needs file: download", "log")
    times = [field.key for field in arguments.fields if field.kind is Kind.TIME and field.count is None]
    if spec.sets_clock is not None and spec.sets_clock not in times:
        raise Mistake(f"must name an argument of type time{suggest(spec.sets_clock, times)}", "sets_clock")
    known = ChainMap(spec.arguments, variables)
    requires, verify = spec.requires, spec.verify
    return {
        "requires": requires
        and Requirement(
            checked_expression(requires.condition, known, "requires", "condition"), requires.max_age_s
        ),
        "verify": verify
        and Verification(
            checked_expression(verify.condition, known, "verify", "condition"), verify.timeout_s
        ),
        "file": spec.file,
        "log": spec.log,
        "sets_clock": spec.sets_clock,
    }
