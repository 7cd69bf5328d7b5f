"""Rules that act when telemetry, an onboard error or an alarm meets a condition."""
