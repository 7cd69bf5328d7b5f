"""Streaming stages that the demodulators share. None depends on how its input is cut into blocks."""
