"""The contact service: stations' reports come in, the database changes, and orders go out."""
