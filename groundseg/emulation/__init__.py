"""Runs the emulated satellite in real time, behind sockets, a pty and files."""
