"""Refusing an argument of the wrong type at the door of the public API, by the function's annotations."""

import inspect
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cache, wraps
from numbers import Integral, Real
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, Literal, TypeVar, Union, cast, get_args, get_origin

from carshare.common.errors import InputError

Public = TypeVar("Public", bound=Callable[..., Any])
# What counts as each plain type, so that numpy's numbers pass, and what a message calls it.
PLAIN: dict[Any, tuple[type, str]] = {
    int: (Integral, "a whole number"),
    float: (Real, "a number"),
    str: (str, "text"),
    Path: (os.PathLike, "a path"),
    os.PathLike: (os.PathLike, "a path"),
    Mapping: (Mapping, "a dict"),
    dict: (Mapping, "a dict"),
    NoneType: (NoneType, "None"),
}


def typechecked(public: Public) -> Public:
    """Make a function, or a class's constructor, raise an `InputError` for an argument of the wrong type.

    Any iterable counts as a list. A class that is imported only for type checkers is matched by its name.
    """
    if inspect.isclass(public):
        public.__init__ = typechecked(public.__init__)  # type: ignore[method-assign]
        return public

    @wraps(public)
    def checked(*arguments: Any, **keywords: Any) -> Any:
        signature = _signature(public)
        try:
            bound = signature.bind(*arguments, **keywords)
        except TypeError:
            return public(*arguments, **keywords)  # Python's own message names the function too.
        for name, value in bound.arguments.items():
            parameter = signature.parameters[name]
            if isinstance(value, Iterator):
                bound.arguments[name] = value = list(value)
            is_single = parameter.kind not in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD)
            if is_single and not _fits(value, parameter.annotation):
                given = " ".join(f"{value!r:.60}".split())
                raise InputError(
                    f"{name}: {given} ({type(value).__name__}) is not allowed. "
                    f"Give {_describe(parameter.annotation)}."
                )
        return public(*bound.args, **bound.kwargs)

    return cast(Public, checked)


class _NotImported(type):
    """Stands for a name such as `pd.DataFrame`, whose module would be slow to import."""

    def __getattr__(cls, name: str) -> type:
        if name.startswith("_"):
            raise AttributeError(name)
        return _NotImported(name, (), {})

    def __instancecheck__(cls, value: object) -> bool:
        return any(base.__name__ == cls.__name__ for base in type(value).__mro__)


@cache
def _signature(function: Callable[..., Any]) -> inspect.Signature:
    missing: dict[str, type] = {}
    while True:
        try:
            return inspect.signature(function, eval_str=True, locals=missing)
        except NameError as error:
            missing[str(error.name)] = _NotImported(str(error.name), (), {})


def _fits(value: Any, annotation: Any) -> bool:
    kind, parts = get_origin(annotation) or annotation or NoneType, get_args(annotation)
    if kind in (Union, UnionType):
        return any(_fits(value, part) for part in parts)
    if kind is Literal:
        return any(type(value) is type(part) for part in parts)  # The function itself lists the choices.
    if kind is bool:
        return isinstance(value, Integral) or type(value).__name__ in ("bool", "bool_")
    if kind in PLAIN:
        return isinstance(value, PLAIN[kind][0]) and not isinstance(value, bool)
    if _is_list(annotation):
        if isinstance(value, bytes) or not isinstance(value, Iterable) or getattr(value, "ndim", 1) == 0:
            return False
        items = value[:1] if isinstance(value, range) else value
        return all(_fits(item, parts[0]) for item in items)
    return kind in (Any, inspect.Parameter.empty) or not isinstance(kind, type) or isinstance(value, kind)


def _is_list(annotation: Any) -> bool:
    kind, parts = get_origin(annotation), get_args(annotation)
    return isinstance(kind, type) and issubclass(kind, Iterable) and parts[1:] in ((), (...,))


def _describe(annotation: Any) -> str:
    kind, parts = get_origin(annotation) or annotation or NoneType, get_args(annotation)
    if kind in (Union, UnionType):
        return ", or ".join(dict.fromkeys(map(_describe, parts)))
    if kind is Literal:
        return f"one of {', '.join(map(repr, parts))}"
    if kind is bool:
        return "True or False"
    if kind in PLAIN:
        return PLAIN[kind][1]
    if _is_list(annotation):
        return f"a list in which each item is {_describe(parts[0])}"
    return f"{'an' if kind.__name__[0] in 'AEIOU' else 'a'} {kind.__name__}"
