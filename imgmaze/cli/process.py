"""Settings of the whole process, which a command may make and a library may not."""

import atexit
import ctypes
import gc
import os
import sys
from collections.abc import Callable

YOUNG_OBJECTS = 300_000
"""Between collections. Imports make many objects, and hardly any garbage."""
_TRIM_THRESHOLD, _MMAP_THRESHOLD, _ARENA_MAX = -1, -3, -8
MALLOC_SETTINGS = {_TRIM_THRESHOLD: 256 << 20, _MMAP_THRESHOLD: 32 << 20, _ARENA_MAX: 1}
"""By default glibc asks the kernel afresh for each tile's arrays, and keeps a heap a thread.
One heap that reuses them saves a tenth of a sheet's time, and a third of its memory."""


def tune_process() -> None:
    gc.set_threshold(YOUNG_OBJECTS)
    atexit.register(gc.freeze)  # Nothing is gained by collecting on the way out.
    if sys.platform == "linux" and (mallopt := getattr(ctypes.CDLL(None), "mallopt", None)):
        for setting, value in MALLOC_SETTINGS.items():
            mallopt(setting, value)


def run_and_leave(command: Callable[[], None]) -> None:
    """End without freeing every module and model one by one, which takes a fifteenth of a second.

    Other threads are still joined, and other exit handlers run first, being registered later.
    """
    ended: list[int] = []

    def leave() -> None:
        try:
            sys.stdout.flush()
            sys.stderr.flush()
        except (AttributeError, OSError, ValueError):
            return  # Python has its own way with a stream that is missing, closed or full.
        if ended:
            os._exit(ended[0])

    atexit.register(leave)
    try:
        command()
    except SystemExit as end:
        ended += [end.code] if isinstance(end.code, int) else []
        raise
