"""Calling several functions side by side, each of which keeps its state from one call to the next."""

import multiprocessing
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from multiprocessing.connection import Connection
from typing import Any, TypeVar

from carshare.common.errors import SolverError

Argument = TypeVar("Argument")
Result = TypeVar("Result")


@contextmanager
def side_by_side(
    functions: Sequence[Callable[[Argument], Result]],
) -> Iterator[Callable[[Argument], list[Result]]]:
    """Give a function that calls them all. The first runs in this process, and each other in its own."""
    context = multiprocessing.get_context("spawn")
    pipes: list[Connection] = []

    def call_all(argument: Argument) -> list[Result]:
        for pipe in pipes:
            with suppress(OSError):  # `_receive` reports a process that has died.
                pipe.send(argument)
        return [functions[0](argument), *map(_receive, pipes)]

    with ExitStack() as stack:
        for function in functions[1:]:
            ours, theirs = context.Pipe()
            with theirs:
                (process := context.Process(target=_serve, args=(function, theirs))).start()
            stack.callback(process.join)
            stack.callback(process.kill)
            pipes.append(stack.enter_context(ours))
        yield call_all


def _receive(pipe: Connection) -> Any:
    try:
        reply = pipe.recv()
    except (EOFError, OSError):
        raise SolverError("a worker process died. Give the job more memory, or fewer threads.") from None
    if isinstance(reply, Exception):
        raise reply
    return reply


def _serve(function: Callable[[Any], Any], pipe: Connection) -> None:
    """Answer calls until the caller closes the pipe, or dies."""
    with suppress(EOFError, OSError, KeyboardInterrupt):
        while True:
            argument = pipe.recv()
            try:
                reply = function(argument)
            except Exception as error:
                reply = error
            pipe.send(reply)
