"""Measurements of speed and memory. docs/performance.md gives their commands and current figures."""
