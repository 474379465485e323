"""The key by which a kernel's machine code is found again.

It is taken from the objects in memory, which are what numba compiles. The source files may have been
replaced since they were imported.
"""

import hashlib
import inspect
import os
import sys
from enum import Enum
from functools import cache
from pathlib import Path
from types import CodeType
from typing import Any

import llvmlite
import numpy as np

from carshare.kernels.compiling import host
from carshare.kernels.source import KernelSource, reachable, returns, values_read

# This module as it was imported, which is part of every key of the cache.
MODULE_CODE = sys._getframe().f_code


def cache_files(kernel: KernelSource, layout: object, loader: tuple[CodeType, ...]) -> list[Path]:
    """Name the files for a kernel's machine code: beside its source, and in the user's cache.

    `loader` has the code of the other modules of this package, since a change in any may change the result.
    """
    key = repr([_loader_description(loader), [*map(_describe_kernel, reachable(kernel))], layout])
    name = f"{kernel.function.__name__}-{hashlib.sha256(key.encode()).hexdigest()[:24]}.o"
    source = Path(inspect.getfile(kernel.function))
    user_cache = Path(os.getenv("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))  # noqa: PTH111
    return [source.parent / "__pycache__" / name, user_cache / "carshare" / name]


@cache
def _loader_description(loader: tuple[CodeType, ...]) -> str:
    return repr(
        [_describe((MODULE_CODE, *loader)), sys.implementation.cache_tag, llvmlite.__version__, host()]
    )


def _describe_kernel(kernel: KernelSource) -> object:
    function = kernel.function
    parts = (function.__code__, function.__defaults__, returns(kernel), tuple(values_read(kernel).items()))
    return kernel.name, _describe(parts)


def _describe(value: Any) -> object:
    """Describe code or a constant by values whose `repr` is the same in every process."""
    if isinstance(value, CodeType):
        names = (value.co_names, value.co_varnames, value.co_freevars)
        return value.co_code, value.co_exceptiontable, value.co_argcount, names, _describe(value.co_consts)
    if isinstance(value, tuple):
        return getattr(value, "_fields", ()), [_describe(part) for part in value]
    if isinstance(value, frozenset):
        return sorted(map(repr, value))
    if isinstance(value, np.ndarray):
        return value.dtype, value.shape, hashlib.sha256(value.tobytes()).hexdigest()
    if isinstance(value, KernelSource):
        return value.name
    if isinstance(value, type) and issubclass(value, tuple):
        return value.__name__, getattr(value, "_fields", ()), getattr(value, "_field_defaults", {})
    if isinstance(value, int | float | complex | str | bytes | np.generic | np.dtype | slice | Enum):
        return value
    # The `repr` of anything else, such as a function or a module, may hold an address or a path.
    return getattr(value, "__name__", type(value).__name__)
