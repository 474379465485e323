"""Min-cost circulations by the network simplex method."""
