"""Calling a kernel: its arguments become words, and its machine code is read from a file or compiled."""

import hashlib
import os
import struct
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, Generic, ParamSpec

import numpy as np

from carshare.common.errors import InputError, warn
from carshare.io.files import atomic_file
from carshare.kernels import compiling, source
from carshare.kernels.compiling import Entry, link, machine_code, plain_numba
from carshare.kernels.keys import cache_files
from carshare.kernels.source import KernelSource

Arguments = ParamSpec("Arguments")
CHECKSUM_BYTES = hashlib.sha256().digest_size
# These are this module and the others as they were imported, which is part of every key of the cache.
_LOADER = (sys._getframe().f_code, compiling.MODULE_CODE, source.MODULE_CODE)


class Kernel(KernelSource, Generic[Arguments]):
    """A function to compile. It returns an integer or nothing.

    A kernel may call other kernels. From Python it takes integers, floats, arrays and named tuples of these,
    by position. With `NUMBA_DISABLE_JIT=1` it runs as Python. A kernel that can raise, allocates or calls the
    C library (as `np.sqrt` does) is compiled anew in each process, with a warning.
    """

    def __init__(self, function: Callable[Arguments, Any]) -> None:
        super().__init__(function)
        # The compiled code for each layout of arguments: their types and dimensions. None means plain numba.
        self._entries: dict[object, Entry | None] = {}

    def __call__(self, *arguments: Arguments.args, **keywords: Arguments.kwargs) -> int:
        if keywords:
            raise TypeError(f"the kernel {self.name} takes its arguments by position")
        return self.partial(*arguments)()

    def partial(self, *leading: Any) -> Callable[..., int]:
        """Fix the first arguments, which saves taking their arrays apart on each call."""
        if os.environ.get("NUMBA_DISABLE_JIT", "0") not in ("0", ""):
            return lambda *rest: int(self.function(*leading, *rest) or 0)
        leading_words: list[int] = []
        leading_layouts = [_flatten(each, leading_words) for each in leading]
        packed = _packed(leading_words)
        # The layouts of the leading arguments are large, so they are kept out of the key of each call.
        entries: dict[object, Entry | None] = {}

        def call(*rest: Any) -> int:
            words: list[int] = []
            layouts = tuple([_flatten(each, words) for each in rest])
            if layouts not in entries:
                entries[layouts] = self._entry((*leading, *rest), (*leading_layouts, *layouts))
            entry = entries[layouts]
            if entry:
                return entry(packed + _packed(words))
            return int(plain_numba(self)(*leading, *rest) or 0)

        return call

    def _entry(self, arguments: tuple[Any, ...], layout: object) -> Entry | None:
        if layout not in self._entries:
            self._entries[layout] = self._load(arguments, layout)
        return self._entries[layout]

    def _load(self, arguments: tuple[Any, ...], layout: object) -> Entry | None:
        """Load the machine code for such arguments, after compiling it if no cache has it."""
        try:
            files = cache_files(self, layout, _LOADER)
            code = _read_first(files)
            if code is None:
                code = machine_code(self, arguments)
                _write_first(files, code)
            return link(code)
        except Exception as error:  # Compiling relies on numba's internals, which can fail in any way.
            reason = f"{type(error).__name__}: {' '.join(str(error).split()):.200}"
            _warn_once(f"the kernel {self.name} runs under plain numba, which is slow to start ({reason}).")
            return None


def _flatten(value: Any, words: list[int]) -> object:
    """Add a value to a list of 64-bit words, and return its layout: all that compiled code depends on."""
    if isinstance(value, np.ndarray):
        words += (value.ctypes.data, value.size, value.itemsize, *value.shape, *value.strides)
        flags = value.flags
        order = "C" if flags.c_contiguous else "F" if flags.f_contiguous else "any"
        return value.dtype, value.ndim, order
    if isinstance(value, tuple):
        return getattr(value, "_fields", ()), *[_flatten(part, words) for part in value]
    if isinstance(value, float | np.floating):
        words += struct.unpack("q", struct.pack("d", value))
    else:
        words.append(int(value))
    return type(value)


def _packed(words: list[int]) -> bytes:
    return struct.pack(f"{len(words)}q", *words)


@cache
def _warn_once(message: str) -> None:
    warn(message)


def _read_first(files: list[Path]) -> bytes | None:
    """Return the code in the first file whose checksum holds. LLVM would crash on anything else."""
    for file in files:
        with suppress(OSError):
            stored = file.read_bytes()
            code = stored[CHECKSUM_BYTES:]
            if stored == _with_checksum(file, code):
                return code
    return None


def _write_first(files: list[Path], code: bytes) -> None:
    """Store code in the first file that can be written."""
    for file in files:
        with suppress(OSError, InputError):
            with atomic_file(file) as temporary:
                temporary.write_bytes(_with_checksum(file, code))
            return
    _warn_once(
        f"compiled code cannot be stored in {files[-1].parent}, so each process compiles it again. "
        "Set XDG_CACHE_HOME to a folder that you may write in."
    )


def _with_checksum(file: Path, code: bytes) -> bytes:
    return hashlib.sha256(file.name.encode() + code).digest() + code
