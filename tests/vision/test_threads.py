"""Sharing work between cores changes no result."""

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
