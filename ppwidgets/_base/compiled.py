"""The decorators behind every compiled function."""

import functools
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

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


def _compile(function: _Function, cache: bool, **options: Any) -> _Function:
    # The cache file is named after the function.
    function.__qualname__ = f"{function.__name__}_{_checksum(function):08x}"
    options.update(nogil=True, error_model="numpy", no_cfunc_wrapper=True)
    try:
        return cast(_Function, numba.njit(cache=cache, **options)(function))
    except RuntimeError:  # no folder is writable, so each process compiles for itself
        return cast(_Function, numba.njit(**options)(function))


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
