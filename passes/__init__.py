"""Element sets and predicted passes."""
