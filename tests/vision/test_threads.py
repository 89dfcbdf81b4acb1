"""Sharing work between cores changes no result."""

import subprocess
import sys

import numpy as np
import pytest

import imgmaze
from imgmaze.core.threads import in_parallel


def test_a_sheet_reads_the_same_on_one_thread_and_on_three(fixtures, monkeypatch):
    results = []
    for threads in "13":
        monkeypatch.setenv("OMP_NUM_THREADS", threads)
        results.append(imgmaze.extract(fixtures / "damage_sheet.png"))
    one, three = results
    assert np.array_equal(one.matrix, three.matrix)
    assert (one.entries, one.georeference) == (three.entries, three.georeference)


def test_results_keep_their_order_and_a_failure_reaches_the_caller(monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "3")
    told = []
    assert in_parallel(abs, [-3, 2, -1, 0], lambda _, done: told.append(done)) == [3, 2, 1, 0]
    assert told == [0.25, 0.5, 0.75, 1]
    with pytest.raises(ZeroDivisionError):
        in_parallel(lambda number: 1 / number, [1, 0, 2])


@pytest.mark.parametrize("code", [0, 3])
def test_a_quick_exit_keeps_the_code_the_output_and_the_exit_handlers(code):
    script = (
        "import atexit, sys; from imgmaze.cli.process import run_and_leave\n"
        "def command(): atexit.register(print, 'last'); print('first'); "
        f"sys.exit({code})\nrun_and_leave(command)"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.returncode, done.stdout.split()) == (code, ["first", "last"])
