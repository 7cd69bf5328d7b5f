"""Frames, their receptions, and the samples derived from them."""
