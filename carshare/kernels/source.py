"""What a kernel is made of: its function, the values that it reads, and the kernels that it calls."""

import sys
from collections.abc import Callable
from types import CodeType, ModuleType
from typing import Any

# This module as it was imported, which is part of every key of the cache.
MODULE_CODE = sys._getframe().f_code


class KernelSource:
    """The Python function of a kernel."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.function = function

    @property
    def name(self) -> str:
        """The function's name, with that of its module."""
        return f"{self.function.__module__}.{self.function.__name__}"


def values_read(kernel: KernelSource) -> dict[str, Any]:
    """Return the values outside a kernel that it names, which numba takes for constants."""
    function = kernel.function
    names = _names_in(function.__code__)
    values = {name: function.__globals__[name] for name in names if name in function.__globals__}
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        values[name] = cell.cell_contents
    for prefix, value in list(values.items()):
        # Any name in the code may be a module's attribute, as in `limits.MAX_STEPS`.
        if isinstance(value, ModuleType):
            values |= {f"{prefix}.{name}": vars(value)[name] for name in names if name in vars(value)}
    return values


def _names_in(code: CodeType) -> list[str]:
    """List the global names and attributes that code uses, also within its comprehensions."""
    inner = (constant for constant in code.co_consts if isinstance(constant, CodeType))
    return sorted({*code.co_names}.union(*map(_names_in, inner)))


def reachable(kernel: KernelSource) -> list[KernelSource]:
    """List a kernel and all that it calls, directly or not."""
    kernels = [kernel]
    for caller in kernels:  # The list grows while it is read.
        for value in values_read(caller).values():
            if isinstance(value, KernelSource) and value not in kernels:
                kernels.append(value)
    return kernels


def returns(kernel: KernelSource) -> bool:
    """Tell whether a kernel returns a value. Every kernel does, unless it is annotated with `-> None`."""
    return kernel.function.__annotations__.get("return", int) is not None
