"""Runs the loops in `kernels`: as plain Python for small jobs, compiled by numba for large ones."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from typing import Any, ClassVar, Self

import numpy as np

COMPILE_FROM = 600_000
"""Cell visits. Python gets through about this many in the time that numba takes to start."""
SMALL_JOB = 150_000
"""Cell visits. Such a job is over in a blink, so it never counts towards starting numba."""


@dataclass(frozen=True)
class Engine:
    """Either way the same source runs, so the results are the same."""

    compiled: bool = False
    visits_so_far: ClassVar[int] = 0

    @classmethod
    def for_job(cls, visits: int) -> Self:
        """Compile for one large job, or once middling ones have added up to as much."""
        if visits < SMALL_JOB:
            return cls()
        Engine.visits_so_far += visits
        return cls(compiled=Engine.visits_so_far >= COMPILE_FROM)

    def bind(self, kernel: Callable[..., Any], *fixed: Any) -> Callable[..., Any]:
        """The kernel with its first arguments filled in. It writes to the arrays in place."""
        compiled = _compile(kernel) if self.compiled else None
        if compiled is not None:
            return lambda *rest: compiled(*fixed, *rest)
        # Python indexes a memoryview several times faster than an array.
        views = [value.data if isinstance(value, np.ndarray) else value for value in fixed]
        return lambda *rest: kernel(*views, *rest)


@cache
def _compile(kernel: Callable[..., Any]) -> Callable[..., Any] | None:
    try:
        from numba import njit
    except ImportError:  # numba refuses a NumPy newer than itself; slow beats broken
        return None
    uncached = njit(nogil=True)(kernel)
    try:
        cached = njit(cache=True, nogil=True)(kernel)
    except RuntimeError:  # no folder for the cache is writable
        return uncached

    def run(*arguments: Any) -> Any:
        if not uncached.signatures:
            try:
                return cached(*arguments)
            except OSError:  # The cache could not be read or saved, so the kernel has not run.
                pass
            except Exception:  # A damaged cache raises whatever unpickling it does.
                if not _is_unseen(cached, arguments):
                    raise
                with suppress(Exception):
                    cached.recompile()  # This empties the cache, for the next run to fill.
        return uncached(*arguments)

    return run


def _is_unseen(compiled: Any, arguments: tuple[Any, ...]) -> bool:
    """Whether the kernel is yet to be compiled for these types, and so cannot have run."""
    return tuple(map(compiled.typeof_pyval, arguments)) not in compiled.signatures
