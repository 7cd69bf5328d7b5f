"""Alarms: raised on limits and silences, then acknowledged or shelved."""
