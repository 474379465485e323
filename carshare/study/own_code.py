"""The user's own generator, model or policy, which a config names as `file.py:name` or `module:name`."""

import importlib
import importlib.util
import inspect
import json
import re
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from types import ModuleType, TracebackType
from typing import Annotated, Any

from pydantic import AfterValidator, Field, JsonValue, model_validator

from carshare.common.errors import InputError, OwnCodeError
from carshare.common.settings import Settings
from carshare.io.digests import values_digest
from carshare.study.own_code_files import own_code_digest, own_files

REFERENCE = re.compile(r"(.+\.py|\w+(\.\w+)*):[^\W\d]\w*")


def _check_reference(text: str) -> str:
    if not REFERENCE.fullmatch(text):
        raise ValueError(f"{text!r:.80} names no code. Write file.py:name or module:name.")
    return text


class OwnCode(Settings):
    """A function or a class of the user's, and the keyword arguments `with` which it is called."""

    function: Annotated[str, AfterValidator(_check_reference)]
    arguments: dict[str, JsonValue] = Field(default={}, alias="with")

    @model_validator(mode="before")
    @classmethod
    def _name_alone(cls, values: Any) -> Any:
        return {"function": values} if isinstance(values, str) else values

    @property
    def name(self) -> str:
        """The name that the file or the module gives it."""
        return self.function.rpartition(":")[2]

    @property
    def label(self) -> str:
        """What results call it, such as `mine.py:MyPolicy(low=2)`."""
        arguments = ", ".join(f"{key}={json.dumps(value)}" for key, value in self.arguments.items())
        return f"{self.function}({arguments})" if arguments else self.function

    def load(self) -> Any:
        """Import it."""
        module = _import(self._home)
        if not hasattr(module, self.name):
            own = [key for key, value in vars(module).items() if inspect.getmodule(value) is module]
            raise InputError(
                f"{self.function}: {self._home} has no {self.name}. "
                f"Define it there, or name one that it has: {', '.join(own) or 'none'}."
            )
        return getattr(module, self.name)

    def check_call(self, *positional: str, **keywords: object) -> None:
        """Refuse code that cannot be called with these arguments and its own, without calling it."""
        function = self.load()
        by_keyword = [f"{key}=…" for key in keywords | self.arguments]
        call = f"{self.name}({', '.join([*positional, *by_keyword])})"
        if not callable(function):
            raise InputError(f"{self.function}: this cannot be called. Define it as {call}.")
        for key in keywords:
            if key in self.arguments:
                raise InputError(f"{self.function}: carshare itself gives {key}. Leave it out of `with`.")
        try:
            inspect.signature(function).bind(*positional, **keywords, **self.arguments)
        except TypeError as error:
            raise InputError(
                f"{self.function}: it is called as {call}, which fails: {error}. "
                "Change its parameters, or the keys under `with`."
            ) from None

    def call(self, *positional: object, **keywords: object) -> Any:
        """Call it with these arguments and its own."""
        function = self.load()
        with self.reporting_errors():
            return function(*positional, **keywords, **self.arguments)

    @contextmanager
    def reporting_errors(self) -> Iterator[None]:
        """Give an error that passes through the user's code that code's traceback, without carshare's."""
        try:
            yield
        except (Exception, SystemExit) as error:
            files = {str(file) for file in own_files(self._file)}
            frames = _from_first_of(files, error.__traceback__)
            if frames is None or isinstance(error, OwnCodeError):
                raise
            raise OwnCodeError(f"{self.function} raised an error.\n{_format(error, frames)}") from None

    def digest(self) -> str:
        """Digest its file, the user's modules that this imports, and what they use of carshare."""
        return own_code_digest(self._file)

    @property
    def _home(self) -> str:
        """The file or the module that it is in."""
        return self.function.rpartition(":")[0]

    @property
    def _file(self) -> Path:
        return Path(inspect.getfile(_import(self._home)))


@cache
def _import(home: str) -> ModuleType:
    """Import a file, which may import its neighbours, or a module, which may be in the working folder."""
    is_file = home.endswith(".py")
    file = Path(home).expanduser().resolve()
    if is_file and not file.is_file():
        raise InputError(f"{home}: no such file. Paths count from the folder in which the study runs.")
    # The folder goes last, so that a user's file cannot stand in for a library that carshare imports later.
    sys.path.append(str(file.parent if is_file else Path.cwd()))
    importlib.invalidate_caches()
    try:
        with _without_bytecode():
            return _run_file(file) if is_file else importlib.import_module(home)
    except (Exception, SystemExit) as error:
        if isinstance(error, ModuleNotFoundError) and f"{home}.".startswith(f"{error.name}."):
            raise InputError(
                f"{home}: no such module. Install it, or name a file, as in {home.replace('.', '/')}.py:name."
            ) from None
        frames = _after_importing(error.__traceback__)
        raise InputError(f"{home} cannot be imported. Correct this:\n{_format(error, frames)}") from None


@contextmanager
def _without_bytecode() -> Iterator[None]:
    """Store no bytecode, by which Python would miss an edit that keeps a file's size and second."""
    before = sys.dont_write_bytecode
    sys.dont_write_bytecode = True
    try:
        yield
    finally:
        sys.dont_write_bytecode = before


def _run_file(file: Path) -> ModuleType:
    # The file's own name may be that of a library, or of a file in another folder.
    name = f"{file.stem.replace('.', '_')}_{values_digest(file)[:8]}"
    spec = importlib.util.spec_from_file_location(name, file)
    assert spec
    assert spec.loader
    module = importlib.util.module_from_spec(spec)
    sys.modules[name] = module
    spec.loader.exec_module(module)
    return module


def _from_first_of(files: set[str], frames: TracebackType | None) -> TracebackType | None:
    """Cut a traceback so that it starts in one of these files. None means that it passes through none."""
    while frames and frames.tb_frame.f_code.co_filename not in files:
        frames = frames.tb_next
    return frames


def _after_importing(frames: TracebackType | None) -> TracebackType | None:
    """Cut a traceback so that it starts in the module that was being imported."""
    while frames and frames.tb_frame.f_code.co_name != "<module>":
        frames = frames.tb_next
    return frames


def _format(error: BaseException, frames: TracebackType | None) -> str:
    return "".join(traceback.format_exception(type(error), error, frames)).rstrip()
