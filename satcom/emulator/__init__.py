"""An emulated satellite and its radio channel, driven by a mission definition and free of I/O."""
