"""Turning a kernel into an object file that needs neither numba nor Python to run."""

import inspect
from types import FunctionType
from typing import Any

import numba
from llvmlite import binding as llvm

from carshare.solver.mincost.compiled import ENTRY, Kernel, target_machine

# Without reference counts and checks for division by zero, the code calls nothing in numba's runtime.
OPTIONS = {"error_model": "numpy", "_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}


def compile_kernel(kernel: Kernel[Any], call: str, kinds: tuple[str, ...]) -> tuple[bytes, bool]:
    """Compile a C function of arguments `x0`, `x1`, ... of these kinds, which passes `call` to the kernel.

    Return the code, and whether it stands alone. If not, it runs only where numba has been imported.
    """
    names = dict(kernel.function.__globals__)
    for name, value in list(names.items()):
        if isinstance(value, Kernel):
            function = FunctionType(value.function.__code__, names)
            names[name] = numba.njit(**OPTIONS)(function)
    names |= {name: getattr(numba, name) for name in ("carray", "int64", "float64")}
    parameters = ", ".join(f"x{place}" for place in range(len(kinds)))
    body = f"{kernel.function.__name__}({call})"
    if inspect.signature(kernel.function).return_annotation is None:
        body = f"({body}, 0)[1]"
    entry = numba.cfunc(f"int64({', '.join(kinds)})")(eval(f"lambda {parameters}: {body}", names))

    # With all else private, the optimiser sees that no error can arise, and drops the code that reports one.
    module = llvm.parse_assembly(entry.inspect_llvm())
    for symbol in (*module.functions, *module.global_variables):
        if symbol.name == entry.native_name:
            symbol.name = ENTRY
        elif not symbol.is_declaration:
            symbol.linkage = "internal"
    machine = target_machine()
    passes = llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options(speed_level=3))
    passes.getModulePassManager().run(module, passes)
    alone = all(each.name.startswith("llvm.") for each in module.functions if each.is_declaration)
    return machine.emit_object(module), alone
