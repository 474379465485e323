"""Exact, fast planning of fleet size and relocations for one-way carsharing."""

__version__ = "0.1.0"
