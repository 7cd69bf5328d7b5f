"""Morse: tone, keying, timing, text and beacon templates."""
