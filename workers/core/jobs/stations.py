"""Jobs that watch over the stations."""
