"""Jobs on the telemetry archive."""
