"""From an optimum to what an operator does: plans, the fleet that serves everyone, and relocation times."""
