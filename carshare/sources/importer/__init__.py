"""Instances from an operator's trip log and station table."""
