"""Saved sequences of commands, waits and telemetry checks."""
