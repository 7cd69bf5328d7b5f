"""Routes of element sets, passes, the schedule and link budgets."""
