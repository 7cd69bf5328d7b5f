"""Books passes: describes the stored ones to the scheduler, and keeps its answer."""
