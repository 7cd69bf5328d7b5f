"""Satellites, their definitions and crews, and the event log."""
