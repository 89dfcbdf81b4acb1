"""Share work between cores. OpenCV, NumPy and the networks all let threads overlap."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

from imgmaze.core.arrays import Progress

MOST_THREADS = 4
"""Each holds a tile's arrays, and more gain little against the interpreter's lock."""

Job = TypeVar("Job")
Result = TypeVar("Result")


def thread_count() -> int:
    asked = os.environ.get("OMP_NUM_THREADS", "")
    return min((int(asked) if asked.isdigit() else os.cpu_count()) or 1, MOST_THREADS)


def in_parallel(
    work: Callable[[Job], Result],
    jobs: Sequence[Job],
    progress: Progress | None = None,
    stage: str = "",
) -> list[Result]:
    """The result of `work` on each job, in order. `progress` is told on the calling thread."""
    threads = min(thread_count(), len(jobs))
    results, pool = [], ThreadPoolExecutor(max(threads, 1))
    try:
        for result in (pool.map if threads > 1 else map)(work, jobs):
            results.append(result)
            if progress:
                progress(stage, len(results) / len(jobs))
    finally:
        pool.shutdown(cancel_futures=True)
    return results


def started(work: Callable[[], Result]) -> Future[Result]:
    """`work` on a thread of its own, which nobody need wait for."""
    pool = ThreadPoolExecutor(1)
    result = pool.submit(work)
    pool.shutdown(wait=False)
    return result
