"""The rows of a log that are not to count: those filtered out, cancelled, or repeated in another file."""
