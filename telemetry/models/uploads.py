"""Recordings that people upload to be decoded."""
