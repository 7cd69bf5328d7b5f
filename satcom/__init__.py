"""Orbits, protocols, modems and mission definitions, with no Django, Redis or sockets."""
