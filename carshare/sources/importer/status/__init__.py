"""Snapshots of the stations' status over time: the vehicles and the free places at each.

`files` finds the tables and the GBFS feeds, `rows` collects what they say, `matching` finds their stations
among the log's, `clock` puts their times on the log's clock, and `snapshots` does all of that in turn.
"""
