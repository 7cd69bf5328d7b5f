"""Reads a CSV table of a mission's values, however it was saved, in constant memory."""

from satcom.tables.table import Row, Table

__all__ = ["Row", "Table"]
