"""Decodes uploaded recordings."""
