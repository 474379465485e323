"""The commands that are of use only as stages of a study. They are left out of `carshare --help`."""
