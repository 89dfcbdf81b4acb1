"""Time the review server's answer to each kind of change, over HTTP as the page asks for it.

python benchmarks/review.py [IMAGE]
"""

import json
import sys
import tempfile
import threading
import time
from http.client import HTTPConnection
from pathlib import Path
from statistics import median

import imgmaze.cli  # noqa: F401  Sets up NumPy's threads as the command does.
from imgmaze.core.places import Point
from imgmaze.review.opening import Given, open_session
from imgmaze.review.server import listen, make_server

FIXTURE = Path(__file__).parents[1] / "fixtures/damage_map.png"
REPEATS = 7
POINTS = [Point("", "start", (5 + 12 * n, 6)) for n in range(5)]
POINTS += [Point("", "facility", (5 + 12 * n, 64)) for n in range(6)]


def changes(width, height):
    """For each kind, a change that differs with n."""

    def setting(**values):
        return {"do": "set", "values": values}

    return {
        "correct a cell": lambda n: {"do": "set-cells", "cells": [[n, 20]], "class": "red"},
        "move a start": lambda n: {
            "do": "set-point",
            "kind": "start",
            "name": "A",
            "x": 20 * n,
            "y": 9,
        },
        "grid": lambda n: setting(grid=[64 + n, 70]),
        "tolerance": lambda n: {"do": "set-class", "name": "red", "tolerance": 10 + n},
        "ignore": lambda n: setting(ignore=[[0, 0, 50 + n, 50]]),
        "crop": lambda n: setting(crop=[0, 0, width - n - 1, height]),
    }


def ask(connection, name, state, **body):
    body |= {"revision": state.get("revision"), "have": state.get("digests")}
    connection.request(
        "POST", f"/api/{name}", json.dumps(body), {"Content-Type": "application/json"}
    )
    answer = connection.getresponse().read()
    state = json.loads(answer)
    assert "error" not in state, state
    return state, len(answer)


def measure(connection, size):
    state, _ = ask(connection, "state", {})
    print(f"{'change':16}{'wall ms':>9}{'CPU ms':>9}{'kB':>7}")
    for name, change in changes(*size).items():
        runs = []
        for n in range(REPEATS):
            wall, cpu = time.perf_counter(), time.process_time()
            state, length = ask(connection, "change", state, change=change(n))
            runs.append((time.perf_counter() - wall, time.process_time() - cpu, length))
        wall, cpu, length = map(median, zip(*runs, strict=True))
        print(f"{name:16}{wall * 1000:9.0f}{cpu * 1000:9.0f}{length / 1000:7.0f}")


def main(image):
    with tempfile.TemporaryDirectory() as folder, listen(0) as listener:
        session = open_session(image, Path(folder), Given(points=POINTS))
        server = make_server(session)
        thread = threading.Thread(target=server.run, args=[[listener]])
        thread.start()
        try:
            measure(HTTPConnection(*listener.getsockname()), session.result.source.size)
        finally:
            server.should_exit = True
            thread.join()


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else FIXTURE)
