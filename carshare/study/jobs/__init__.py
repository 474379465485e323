"""The jobs of a study. Each takes paths by position and settings by name, and imports only what it needs."""

import hashlib

# How the last message in a job's log starts.
DONE, BAD_INPUT, FAILED = "Done in ", "Error: ", "Failed: "


def receipt(description: str) -> str:
    """Return the words with which the log of a finished job ends. They change with its description."""
    return f"Job {hashlib.sha256(description.strip().encode()).hexdigest()[:16]}."
