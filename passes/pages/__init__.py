"""The pages of passes, planning and link budgets."""
