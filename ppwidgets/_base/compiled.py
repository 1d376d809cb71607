"""The decorators behind every compiled function."""

import functools
import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, NoReturn, TypeVar, cast

import numba
from numba.core.caching import FunctionCache

from .errors import InputError

_Function = TypeVar("_Function", bound=Callable[..., Any])

# Module name -> checksum of its source and of the compiled modules that it draws on.
_checksums: dict[str, int] = {}


@functools.cache
def _source_checksum(filename: str) -> int:
    try:
        return zlib.crc32(Path(filename).read_bytes())
    except OSError:
        return 0


def _checksum(function: Callable[..., Any]) -> int:
    """Numba notices edits to a kernel's own file only, so a stale callee would be reused."""
    module = function.__module__
    if module not in _checksums:
        used = {getattr(value, "__module__", None) for value in function.__globals__.values()}
        parts = [_checksums[name] for name in sorted(_checksums) if name in used]
        parts += [_source_checksum(function.__code__.co_filename), _source_checksum(__file__)]
        _checksums[module] = zlib.crc32(repr(parts).encode())
    return _checksums[module]


class _ForgivingCache(FunctionCache):
    """The cache only saves time, so a damaged or full one means compiling again."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:  # a cut pickle can raise almost anything
            with suppress(OSError):
                self.flush()  # or saving would stumble over the same index
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(Exception):
            super().save_overload(sig, data)


def _refuse(*_: Any) -> NoReturn:
    raise InputError(
        "The variable NUMBA_DISABLE_JIT is set, but ppwidgets runs only as compiled code. "
        "Unset it, and start Python again."
    )


def _compile(function: _Function, cache: bool, **options: Any) -> _Function:
    if vars(numba.config)["DISABLE_JIT"]:
        return cast(_Function, _refuse)
    # The cache file is named after the function.
    function.__qualname__ = f"{function.__name__}_{_checksum(function):08x}"
    options.update(nogil=True, error_model="numpy", no_cfunc_wrapper=True)
    compiled: Any = numba.njit(**options)(function)
    if cache:
        with suppress(RuntimeError):  # no folder is writable, so each process compiles for itself
            compiled._cache = _ForgivingCache(function)
    return cast(_Function, compiled)


def kernel(function: _Function) -> _Function:
    """Compile a function that Python calls: serial, free of the GIL, cached on disk."""
    return _compile(function, cache=True)


def inner(function: _Function) -> _Function:
    """Compile a function that only kernels call, and that allocates no array.

    It counts no references. The atomic counts on arrays that threads share would otherwise
    cost more than the arithmetic.
    """
    return _compile(function, cache=False, _nrt=False, no_cpython_wrapper=True)


def inlined(function: _Function) -> _Function:
    """Like `inner`, and always inlined, so that a loop that calls it can be vectorized."""
    return _compile(function, cache=False, _nrt=False, no_cpython_wrapper=True, forceinline=True)
