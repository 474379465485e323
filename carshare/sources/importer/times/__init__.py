"""Dates, clock times and durations, however they are spelt."""
