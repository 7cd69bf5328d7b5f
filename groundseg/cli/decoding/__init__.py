"""The work behind `groundseg decode`, loaded only once its options are read."""
