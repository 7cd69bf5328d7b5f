"""Element sets: their history, and their refresh from outside services."""
