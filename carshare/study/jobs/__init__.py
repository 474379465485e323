"""The jobs of a study. Each takes paths by position and settings by name, and imports only what it needs."""

# How the last message in a job's log starts.
DONE, BAD_INPUT, FAILED = "Done in ", "Error: ", "Failed: "
