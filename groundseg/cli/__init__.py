"""The `groundseg` command: one module per subcommand."""
