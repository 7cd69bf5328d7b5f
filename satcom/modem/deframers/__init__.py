"""Soft symbols in, checked frames out."""
