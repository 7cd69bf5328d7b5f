"""Backups, restores and moves of all that the Core keeps."""
