"""Column generation for the LP, and the search for an integer flow beside its optimum."""
