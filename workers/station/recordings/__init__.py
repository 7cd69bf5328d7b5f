"""Audio, IQ, pictures and logs of passes: kept within a quota, and sent to the Core."""
