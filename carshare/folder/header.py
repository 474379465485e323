"""The file `instance.yaml`."""

MARKER = "instance.yaml"
FORMAT = 1
TABLES = ("stations", "demands", "travel_times")
