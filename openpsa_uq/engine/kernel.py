"""How kernels are compiled: once, into a cache, and without the interpreter lock."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
import numpy as np
from numba.core import event
from numba.core.caching import FunctionCache

from openpsa_uq import progress

Kernel = TypeVar("Kernel", bound=Callable[..., Any])

# Tables hold unsigned numbers, which index without a test for sign; arithmetic on them is signed.
signed: Callable[[Any], int] = np.int64  # type: ignore[assignment]


# Kernels allocate nothing, so they need no reference counts; that makes calls between them free.
_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}


def inlined(function: Kernel) -> Kernel:
    """A part of other kernels, which Python does not call."""
    return numba.njit(forceinline=True, no_cpython_wrapper=True, **_OPTIONS)(function)


def kernel(function: Kernel) -> Kernel:
    """Numba caches beside the source or, for a read-only install, in the user's cache folder."""
    compiled = numba.njit(**_OPTIONS)(function)
    with suppress(RuntimeError):  # neither can be written
        try:
            compiled._cache = _Cache(function)
        except AttributeError:  # a later Numba, whose cache is built otherwise
            compiled.enable_caching()
    return compiled


@cache
def _engine_stamp() -> list[tuple[float, int]]:
    """Changes with any source file of the engine."""
    states = (path.stat() for path in sorted(Path(__file__).parent.rglob("*.py")))
    return [(state.st_mtime, state.st_size) for state in states]


class _Cache(FunctionCache):
    """Numba's cache, without its first step of setting up the whole compiler, which takes half a second.

    A cached kernel is machine code that calls nothing of Numba's runtime. A compilation sets up for itself.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._guarded, self._load = self._guard_against_spurious_io_errors, self._load_overload
        # Numba looks at the kernel's own file alone, and would keep old code of the parts that it inlines.
        index = self._cache_file
        index._source_stamp = index._source_stamp, _engine_stamp()

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        with self._guarded():
            return self._load(sig, target_context)


class _Announcer(event.Listener):
    def on_start(self, started: Any) -> None:
        progress.report(progress.COMPILING)

    def on_end(self, ended: Any) -> None:
        pass


event.register("numba:compile", _Announcer())
