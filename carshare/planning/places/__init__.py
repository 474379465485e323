"""Choosing one capacity for each station, for many days, by Benders decomposition or the whole program."""
