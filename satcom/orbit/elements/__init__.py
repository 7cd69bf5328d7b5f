"""Element sets: what they hold, the forms they come in, and how to make one."""
