# `carshare run` reads this profile unless it is told how many jobs to run.
cores: all
