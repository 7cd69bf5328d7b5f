"""Writes C99 for the flight side of a mission's messages. See docs/flight-software.md."""

from satcom.definition.cgen.render import Generated, generate

__all__ = ["Generated", "generate"]
