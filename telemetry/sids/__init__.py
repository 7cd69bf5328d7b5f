"""Frames from radio amateurs, and ours to them."""
