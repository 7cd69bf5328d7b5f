"""Modems and other equipment. Each runs in a thread, so that one that hangs or fails stops no other."""
