"""A study: its config, the places of its results, and the jobs that fill them."""
