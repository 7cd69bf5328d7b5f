"""The pages of the queue and of what fills it."""
