"""The stations of a log: their table, their coordinates, and which of them each trip names."""
