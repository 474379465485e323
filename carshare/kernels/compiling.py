"""Compiling a kernel to machine code with numba, and loading such code with LLVM alone."""

import ctypes
import sys
from collections.abc import Callable, Iterator
from functools import cache
from itertools import count, islice
from typing import Any

from llvmlite import binding as llvm

from carshare.kernels.source import KernelSource, reachable, returns

# Compiled code has one entry, which takes all arguments as an array of 64-bit words.
Entry = Callable[[bytes], int]
ENTRY_NAME = "entry"
ENTRY_TYPE = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_char_p)
NUMBA_OPTIONS = {"error_model": "numpy"}  # No check for division by zero, which would call numba's runtime.
# This module as it was imported, which is part of every key of the cache.
MODULE_CODE = sys._getframe().f_code

_DECLARED: set[KernelSource] = set()
_ENGINES: list[Any] = []  # They own the memory that the loaded code is in.


@cache
def host() -> tuple[str, str, str]:
    """Describe this processor to LLVM. The nodes of a cluster may differ."""
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    return llvm.get_process_triple(), llvm.get_host_cpu_name(), llvm.get_host_cpu_features().flatten()


def _target_machine() -> Any:
    triple, cpu, features = host()
    return llvm.Target.from_triple(triple).create_target_machine(cpu, features, opt=3, jit=True)


def link(code: bytes) -> Entry:
    """Load an object file into this process."""
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), _target_machine())
    _ENGINES.append(engine)
    engine.add_object_file(llvm.ObjectFileRef.from_data(code))
    engine.finalize_object()
    address = engine.get_function_address(ENTRY_NAME)
    if not address:
        raise LookupError("the machine code has no entry")
    return ENTRY_TYPE(address)


def _declare(kernel: KernelSource) -> None:
    """Let code that numba compiles call a kernel, and all that it calls."""
    from numba.extending import overload

    for each in reachable(kernel):
        if each not in _DECLARED:
            _DECLARED.add(each)
            register = overload(each, jit_options=NUMBA_OPTIONS, strict=False)
            # Numba asks which function to compile for some types. It is the kernel's own for any types.
            register(lambda *_, function=each.function: function)


@cache
def plain_numba(kernel: KernelSource) -> Any:
    """Return the kernel as numba runs it without our loader."""
    import numba

    _declare(kernel)
    return numba.njit(**NUMBA_OPTIONS)(kernel.function)


def machine_code(kernel: KernelSource, arguments: tuple[Any, ...]) -> bytes:
    """Return an object file that needs neither numba nor Python to run."""
    entry = _c_function(kernel, arguments)
    # With all else private, the optimiser drops the code that counts references and reports errors.
    module = llvm.parse_assembly(entry.inspect_llvm())
    for symbol in (*module.functions, *module.global_variables):
        if symbol.name == entry.native_name:
            symbol.name = ENTRY_NAME
        elif not symbol.is_declaration:
            symbol.linkage = "internal"
    machine = _target_machine()
    passes = llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options(speed_level=3))
    passes.getModulePassManager().run(module, passes)
    if any(each.is_declaration and not each.name.startswith("llvm.") for each in module.functions):
        raise NotImplementedError("the kernel calls numba's runtime")
    return bytes(machine.emit_object(module))


def _c_function(kernel: KernelSource, arguments: tuple[Any, ...]) -> Any:
    """Have numba compile a C function that rebuilds such arguments from words, and calls the kernel."""
    import numba
    from numba.extending import intrinsic

    _declare(kernel)
    kinds = numba.typeof(arguments)

    def generate(context: Any, builder: Any, _: Any, values: list[Any]) -> Any:
        (pointer,) = values
        addresses = (builder.gep(pointer, [context.get_constant(numba.int64, at)]) for at in count())
        return _rebuild(context, builder, kinds, map(builder.load, addresses))

    # An intrinsic states its signature, here from the words to the arguments, and what generates its code.
    arguments_in = intrinsic(lambda _, words: (kinds(words), generate))
    call: Any = kernel

    def with_result(words: Any) -> Any:
        return call(*arguments_in(words))

    def without_result(words: Any) -> int:
        call(*arguments_in(words))
        return 0

    signature = numba.int64(numba.types.CPointer(numba.int64))
    return numba.cfunc(signature)(with_result if returns(kernel) else without_result)


def _rebuild(context: Any, builder: Any, kind: Any, words: Iterator[Any]) -> Any:
    """Generate the code that undoes `_flatten` of `calling.py`, for a value of numba's type `kind`."""
    from numba import types
    from numba.core import cgutils

    if isinstance(kind, types.BaseTuple):
        return context.make_tuple(builder, kind, [_rebuild(context, builder, part, words) for part in kind])
    if not isinstance(kind, types.Array):
        word = types.float64 if isinstance(kind, types.Float) else types.int64
        return context.cast(builder, builder.bitcast(next(words), context.get_value_type(word)), word, kind)
    slot = cgutils.alloca_once(builder, context.get_value_type(kind), zfill=True)
    array = cgutils.create_struct_proxy(kind)(context, builder, ref=slot)
    array.data = builder.inttoptr(next(words), array.data.type)
    array.nitems = next(words)
    array.itemsize = next(words)
    array.shape = cgutils.pack_array(builder, list(islice(words, kind.ndim)))
    array.strides = cgutils.pack_array(builder, list(islice(words, kind.ndim)))
    return builder.load(slot)
