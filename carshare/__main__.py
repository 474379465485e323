"""`python -m carshare` is the `carshare` command."""

from carshare.cli import main

main(prog_name="carshare")
