"""Brings files of frames, packets, values or audio into the archive."""
