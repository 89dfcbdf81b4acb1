"""Time routing beside scikit-image, tcod, SciPy and pyastar2d.

    python benchmarks/routing.py FOLDER

FOLDER holds Berlin_0_1024.map and maze512-1-0.map from the Moving AI benchmark sets. Every solver
starts from the same array and ends with the paths, and all must agree on the lengths. "Warm" is the
least CPU time of several runs; "fresh" is the first run in a new process, imports included.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np

MAPS = ("Berlin_0_1024", "maze512-1-0")
STARTS, FACILITIES = 5, 6


def ours(is_open, starts, goals, solver="lee", completion="none"):
    """The whole public job, so the reach map, cut-off areas and fewest turns are in the time."""
    from imgmaze.routing import route

    matrix = ~is_open * np.uint8(4)
    routing = route(matrix, starts=starts, facilities=goals, solver=solver, completion=completion)
    return [found.moves for found in routing.routes]


def our_search(is_open, starts, goals, solver="lee"):
    """Graph and paths alone, which is the work that the peers do."""
    from imgmaze.core.matrix import passages
    from imgmaze.maze.engine import Engine
    from imgmaze.maze.graph import Graph
    from imgmaze.maze.search import find_paths

    graph = Graph.of(passages(~is_open * np.uint8(4)), Engine(compiled=True))
    return [found.moves for row in find_paths(graph, starts, goals, solver) for found in row]


def skimage_mcp(is_open, starts, goals):
    from skimage.graph import MCP

    solver, lengths = MCP(np.where(is_open, 1.0, -1.0), fully_connected=False), []
    for start in starts:
        solver.find_costs([start], goals)
        lengths += [len(solver.traceback(goal)) - 1 for goal in goals]
    return lengths


def tcod_dijkstra(is_open, starts, goals):
    import tcod.path

    cost, lengths = is_open.astype(np.int8), []
    for start in starts:
        distance = tcod.path.maxarray(is_open.shape, dtype=np.int32)
        distance[start] = 0
        tcod.path.dijkstra2d(distance, cost, 1, None, out=distance)
        lengths += [len(tcod.path.hillclimb2d(distance, goal, True, False)) - 1 for goal in goals]
    return lengths


def scipy_csgraph(is_open, starts, goals, breadth_first=True):
    from scipy.sparse import csgraph, csr_array

    # Writing the rows directly is quicker than converting from a list of edges.
    cols, ringed = is_open.shape[1] + 2, np.pad(is_open, 1).ravel()
    cells = np.flatnonzero(ringed).astype(np.int32)
    beside = cells[:, None] + np.array([-cols, -1, 1, cols], np.int32)
    joined = ringed[beside]
    offsets = np.zeros(len(ringed) + 1, np.int32)
    offsets[cells + 1] = np.bitwise_count(joined.view(np.uint32)[:, 0])
    targets = beside[joined]
    parts = np.ones(len(targets)), targets, offsets.cumsum(dtype=np.int32)
    graph = csr_array(parts, shape=(len(ringed), len(ringed)))
    lengths = []
    for row, col in starts:
        source = (row + 1) * cols + col + 1
        if breadth_first:
            before = csgraph.breadth_first_order(graph, source)[1].data
        else:
            before = csgraph.dijkstra(graph, indices=source, return_predecessors=True)[1].data
        for goal_row, goal_col in goals:
            path = [(goal_row + 1) * cols + goal_col + 1]
            while path[-1] != source:
                path.append(before[path[-1]])
            lengths.append(len(path) - 1)
    return lengths


def pyastar(is_open, starts, goals):
    import pyastar2d

    weights = np.where(is_open, np.float32(1), np.float32(np.inf))
    return [len(pyastar2d.astar_path(weights, s, goal)) - 1 for s in starts for goal in goals]


TABLE_PEERS = {
    "SciPy breadth_first_order": scipy_csgraph,
    "SciPy dijkstra": partial(scipy_csgraph, breadth_first=False),
    "scikit-image MCP": skimage_mcp,
    "tcod dijkstra2d": tcod_dijkstra,
}
TABLE_SOLVERS = {"imgmaze route()": ours, "imgmaze search alone": our_search, **TABLE_PEERS}
PAIR_SOLVERS = {
    "imgmaze Lee": our_search,
    "imgmaze A*": partial(our_search, solver="astar"),
    "pyastar2d": pyastar,
}


def read_map(path):
    rows = path.read_bytes().splitlines()[4:]
    return np.frombuffer(b"".join(rows), np.uint8).reshape(len(rows), -1) == ord(".")


def pick_places(is_open, seed=0):
    """Starts and facilities in the largest open area, so that every solver has every route."""
    import cv2

    _, areas = cv2.connectedComponents(is_open.astype(np.uint8), connectivity=4)
    cells = np.argwhere(areas == np.bincount(areas[is_open]).argmax())
    chosen = np.random.default_rng(seed).choice(cells, STARTS + FACILITIES, replace=False)
    places = [tuple(cell) for cell in chosen.tolist()]
    return places[:STARTS], places[STARTS:]


def timed(job, repeats):
    """The least CPU milliseconds, and the result."""
    times = []
    for _ in range(repeats):
        began = time.process_time()
        result = job()
        times.append(time.process_time() - began)
    return 1000 * min(times), result


def fresh(*case, **environment):
    """Milliseconds for one of `run_once`'s cases in a new process."""
    command = [sys.executable, __file__, "--once", *map(str, case)]
    # Idle BLAS threads spin as they start, which would count as CPU time.
    settings = os.environ | {"OPENBLAS_NUM_THREADS": "1"} | environment
    return float(subprocess.run(command, capture_output=True, check=True, env=settings).stdout)


def run_once(name, path=None):
    if path is None:
        job = complete_large
    else:
        is_open = read_map(Path(path))
        job = partial(TABLE_SOLVERS[name], is_open, *pick_places(is_open))
    print(timed(job, 1)[0])


def complete_large():
    from imgmaze.routing import route

    return route(np.zeros((1024, 1024), np.uint8))


def verdict(what, holds):
    print(f"  {'holds' if holds else 'MISSED'}: {what}")
    return holds


def paper_job():
    print("The paper's job: 30 routes on 70x70 with completion (warm ms over 10 fields)")
    worst = 0
    for completion in ("guided", "paper"):
        for blocked in (0, 0.25):
            times = []
            for seed in range(10):
                is_open = np.random.default_rng(seed).random((70, 70)) >= blocked
                job = partial(ours, is_open, *pick_places(is_open, seed), completion=completion)
                times.append(timed(job, 5)[0])
            print(f"  {completion:7}{blocked:4.0%} blocked", end="")
            print(f"  median {np.median(times):5.1f}  worst {max(times):5.1f}")
            worst = max(worst, *times)
    return verdict("under 30 ms, without numba", worst < 30 and "numba" not in sys.modules)


def table(path):
    print(f"{path.stem}: the 5x6 table without completion (ms)")
    is_open = read_map(path)
    places, warm, answers = pick_places(is_open), {}, set()
    for name, solve in TABLE_SOLVERS.items():
        slow = name in list(TABLE_PEERS)[1:]
        warm[name], lengths = timed(partial(solve, is_open, *places), 2 if slow else 7)
        answers.add(tuple(lengths))
        print(f"  {name:28}warm {warm[name]:7.1f}  fresh {fresh(name, path):7.0f}")
    pairs = {lengths[::FACILITIES] for lengths in answers}
    print("  One pair, mean of 5")
    for name, solve in PAIR_SOLVERS.items():
        runs = [timed(partial(solve, is_open, [s], places[1][:1]), 3) for s in places[0]]
        pairs.add(tuple(lengths[0] for _, lengths in runs))
        print(f"  {name:28}warm {np.mean([ms for ms, _ in runs]):7.1f}")
    fastest = min(warm[name] for name in TABLE_PEERS)
    same = verdict("all agree on the lengths", len(answers) == len(pairs) == 1)
    return verdict("warm, faster than every peer", warm["imgmaze route()"] < fastest) and same


def completion():
    print("Completion of an open 1024x1024 field (ms)")
    warm, cached = timed(complete_large, 3)[0], fresh("completion")
    with tempfile.TemporaryDirectory() as empty:
        first = fresh("completion", NUMBA_CACHE_DIR=empty)
    print(f"  warm {warm:.0f}  fresh {cached:.0f}  first ever, compiling {first:.0f}")
    return verdict("under 2 s in a fresh process", cached < 2000)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", nargs="?", type=Path, help="holds the Moving AI maps")
    parser.add_argument("--once", nargs="+", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.once:
        return run_once(*arguments.once)
    held = [paper_job(), completion()]
    if arguments.folder:
        held += [table(arguments.folder / f"{name}.map") for name in MAPS]
    else:
        print("No folder of maps was given, so the peers were not run.")
    return 0 if all(held) else 1


if __name__ == "__main__":
    sys.exit(main())
