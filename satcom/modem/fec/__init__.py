"""Error-correcting codes, each with its encoder."""
