"""Inner loops, compiled once by numba and from then on loaded as plain machine code.

Numba has a cache of its own, but importing numba and loading from that cache takes half as long as solving
a whole grid, and a study does it for every graph. Loading an object file takes a tenth of that.
"""

import ctypes
import hashlib
import inspect
import os
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, Generic, ParamSpec

import llvmlite
import numpy as np
from llvmlite import binding as llvm

from carshare.io.files import atomic_file

Arguments = ParamSpec("Arguments")
ENTRY = "entry"
C_TYPES = {"voidptr": ctypes.c_void_p, "int64": ctypes.c_int64, "float64": ctypes.c_double}
_ENGINES: list[Any] = []  # They own the memory that the loaded code is in.


class Kernel(Generic[Arguments]):
    """A function to compile. It returns an integer or nothing, raises nothing and allocates nothing.

    It may call the kernels of its own module. From Python it takes integers, floats, contiguous arrays
    and named tuples of these.
    """

    def __init__(self, function: Callable[Arguments, Any]) -> None:
        self.function = function
        self._entries: dict[str, Callable[..., int]] = {}

    def __call__(self, *arguments: Arguments.args, **_: Arguments.kwargs) -> int:
        flat: list[tuple[str, Any]] = []
        call = ", ".join([_flatten(argument, flat) for argument in arguments])
        kinds, values = zip(*flat, strict=True)
        if call not in self._entries:
            address = _load(_machine_code(self, call, kinds))
            self._entries[call] = ctypes.CFUNCTYPE(ctypes.c_int64, *(C_TYPES[kind] for kind in kinds))(
                address
            )
        return self._entries[call](*values)


def _flatten(value: Any, flat: list[tuple[str, Any]]) -> str:
    """Add a value to `flat` as C arguments, and return the expression that makes it again from `x`."""
    first = len(flat)
    if isinstance(value, np.ndarray):
        assert value.flags.c_contiguous
        flat += [("voidptr", value.ctypes.data), *[("int64", size) for size in value.shape]]
        shape = "".join([f"x{place}, " for place in range(first + 1, len(flat))])
        return f"carray(x{first}, ({shape}), np.{value.dtype.type.__name__})"
    if isinstance(value, tuple):
        return f"{type(value).__name__}({', '.join([_flatten(field, flat) for field in value])})"
    flat.append(("float64", value) if isinstance(value, float) else ("int64", int(value)))
    return f"{flat[-1][0]}(x{first})"


def _machine_code(kernel: Kernel[Any], call: str, kinds: tuple[str, ...]) -> bytes:
    """Read a kernel's object file, or compile it and keep it in the first cache that can be written."""
    source = Path(inspect.getfile(kernel.function))
    sources = (file.read_text(encoding="utf-8") for file in (source, Path(__file__).with_name("compiler.py")))
    key = [*sources, call, llvmlite.__version__, *host()]
    name = f"{kernel.function.__name__}-{hashlib.sha256(repr(key).encode()).hexdigest()[:24]}.o"
    for folder in _caches(source):
        with suppress(OSError):
            return (folder / name).read_bytes()

    from carshare.solver.mincost.compiler import compile_kernel

    code, stands_alone = compile_kernel(kernel, call, kinds)
    for folder in _caches(source) if stands_alone else ():
        with suppress(OSError, ValueError):
            with atomic_file(folder / name) as temporary:
                temporary.write_bytes(code)
            break
    return code


def _caches(source: Path) -> Iterator[Path]:
    yield source.parent / "__pycache__"
    yield Path(os.getenv("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"), "carshare")  # noqa: PTH111


@cache
def host() -> tuple[str, str, str]:
    """Describe this processor to LLVM. The nodes of a cluster may differ."""
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    features = ""
    with suppress(RuntimeError):  # Not every system lists them.
        features = llvm.get_host_cpu_features().flatten()
    return llvm.get_process_triple(), llvm.get_host_cpu_name(), features


def target_machine() -> Any:
    """Return LLVM's code generator for this processor."""
    triple, cpu, features = host()
    return llvm.Target.from_triple(triple).create_target_machine(cpu, features, opt=3, jit=True)


def _load(code: bytes) -> int:
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), target_machine())
    engine.add_object_file(llvm.ObjectFileRef.from_data(code))
    engine.finalize_object()
    _ENGINES.append(engine)
    return int(engine.get_function_address(ENTRY))
