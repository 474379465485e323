"""The JSON that operators and routers publish, as tables."""
