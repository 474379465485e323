"""The `carshare` command."""

import importlib
import sys
from typing import Any

import click

from carshare import __version__
from carshare.common.errors import InputError, SolverError

# Each module defines `command`, and is imported only when needed, which keeps start-up short.
MODULES = {
    "solve": "solve",
    "import": "import_log",
    "history": "history",
    "plan": "plan",
    "all-demands": "all_demands",
    "choose-times": "choose_times",
    "design": "design",
    "simulate": "simulate",
    "dispatch": "dispatch",
    "export": "export",
    "generate": "generate",
    "graph": "graph",
    "init": "init",
    "run": "run",
    "examples": "examples",
}


class Commands(click.Group):
    """Loads commands on demand, and turns failures into one message and an exit code."""

    def list_commands(self, ctx: click.Context) -> list[str]:  # noqa: ARG002 (click's signature)
        return list(MODULES)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:  # noqa: ARG002
        if cmd_name not in MODULES:
            return None
        command: click.Command = importlib.import_module(f"carshare.cli.{MODULES[cmd_name]}").command
        return command

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        """Refuse a flag that is given twice, of which click would silently keep the last."""
        name, command, rest = super().resolve_command(ctx, args)
        given = [argument.partition("=")[0] for argument in rest]
        for option in command.params if command else []:
            flag = option.opts[0]
            if flag.startswith("--") and not option.multiple and given.count(flag) > 1:
                raise InputError(f"{flag} is given twice. Give it once; lists are written as 10,60.")
        return name, command, rest

    def main(self, *args: Any, **options: Any) -> Any:
        if not options.get("standalone_mode", True):
            return super().main(*args, **options)
        try:
            return super().main(*args, **options)
        except (InputError, SolverError) as error:
            click.echo(f"Error: {error}", err=True)
            sys.exit(2 if isinstance(error, InputError) else 1)
        except OSError as error:
            place = f"{error.filename}: " if error.filename else ""
            fix = "Check the path, its permissions and the free space."
            click.echo(f"Error: {place}{error.strerror or error}. {fix}", err=True)
            sys.exit(2)


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(__version__, prog_name="carshare")
def main() -> None:
    """Plan the fleet and the relocations of a one-way carsharing service, with proof of optimality."""
