"""The problem: instances, strategies, the time-expanded graph, and flows with their check."""
