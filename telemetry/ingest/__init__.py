"""The steps from a report of a frame to its samples. `telemetry.archive` takes them in order."""
