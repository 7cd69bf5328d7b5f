"""What every route shares, and the routes of satellites, definitions and events."""
