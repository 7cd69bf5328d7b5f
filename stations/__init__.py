"""Ground stations, their profiles, credentials and health."""
