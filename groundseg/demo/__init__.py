"""The demo: the Core, an emulated satellite and five stations, all on this machine."""
