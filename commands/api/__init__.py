"""Routes for commands, the queue, stored batches and keys."""
