"""Starts the Core's processes, restarts any that dies, and stops them all."""
