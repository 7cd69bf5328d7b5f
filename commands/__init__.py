"""The command queue: instructions and their attempts."""
