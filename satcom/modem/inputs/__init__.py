"""Audio files, IQ files and pipes, read as blocks of samples."""
