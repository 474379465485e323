# Snakemake reads this profile by itself, because it lies beside the Snakefile.
keep-going: true  # one failing instance does not stop the others
rerun-incomplete: true  # a job that was killed runs again
scheduler: greedy  # the default solves an integer program whenever a job ends
nolock: true  # each study holds a lock of its own, which a killed run does not leave behind
