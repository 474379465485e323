"""The decorator for inner loops."""

from collections.abc import Callable
from typing import ParamSpec, TypeVar, cast

import numba

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def compiled(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Compile a function on first use, and keep the machine code on disk.

    Reference counting is off, which makes calls between kernels free and compilation short. A kernel
    therefore allocates nothing: its caller hands it every array. Numba notices changes only in a kernel's
    own file, so kernels that call each other stay in one file.
    """
    kernel = numba.njit(cache=True, error_model="numpy", no_cfunc_wrapper=True, _nrt=False)(function)
    return cast(Callable[Arguments, Result], kernel)
