import csv
import doctest
import io
import json
from itertools import pairwise, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from imgmaze.comparison import compare, job
from imgmaze.core.errors import ImgmazeError
from imgmaze.core.matrix import passages
from imgmaze.core.profile import DamageClass, Profile

codes = st.sampled_from([0, 0, 0, 1, 2, 3, 4, 5])
shapes = st.tuples(st.integers(1, 6), st.integers(1, 6))
pairs = shapes.flatmap(lambda shape: st.tuples(*[arrays(np.uint8, shape, elements=codes)] * 2))


def field(shape=(12, 12), **cells_by_code):
    """An open matrix with, for instance, four=[(1, 2)]."""
    matrix = np.zeros(shape, np.uint8)
    for word, cells in cells_by_code.items():
        for cell in cells:
            matrix[cell] = ["left", "top", "both", "four", "five"].index(word) + 1
    return matrix


def enclosed(blocked):
    """Blocked cells spelled with walls on their four sides."""
    left, top = blocked.copy(), blocked.copy()
    left[:, 1:] |= blocked[:, :-1]
    top[1:] |= blocked[:-1]
    return left + 2 * top


def scatter(seed, shape=(30, 30), share=0.2):
    return np.random.default_rng(seed).random(shape) < share


def table(result, name):
    return list(csv.reader(io.StringIO(result.files()[name].decode("utf-8-sig"))))


def test_the_example_in_the_docstring():
    assert doctest.testmod(job) == (0, 2)


@given(shapes.flatmap(lambda shape: arrays(bool, shape)))
def test_a_cell_walled_on_four_sides_is_a_4(blocked):
    result = compare(enclosed(blocked), blocked * 4)
    assert result.agreement == 1
    assert result.walls.precision in (1, None) and result.walls.recall in (1, None)


def test_a_wall_against_a_4_or_the_border_changes_nothing():
    walled = field(four=[(5, 5)], left=[(5, 6), (3, 0)], top=[(6, 5), (0, 3)], both=[(0, 0)])
    result = compare(walled, field(four=[(5, 5)]))
    assert (result.agreement, result.kappa) == (1, 1)
    assert result.confusion[0].tolist() == [138, 2, 2, 1, 0, 0]
    assert len(table(result, "differences.csv")) == 1


@given(pairs)
def test_full_agreement_means_the_same_moves_and_facilities(pair):
    auto, manual = pair
    # Changing one cell at a time reaches the cases that agree, which two random grids seldom do.
    for cell in np.ndindex(auto.shape):
        other = auto.copy()
        other[cell] = manual[cell]
        one, two = passages(auto), passages(other)
        same = (one.across == two.across).all() and (one.down == two.down).all()
        assert (compare(auto, other).agreement == 1) == (
            same and ((auto == 5) == (other == 5)).all()
        )


@given(pairs)
def test_swapping_the_two_swaps_the_findings(pair):
    forth, back = compare(*pair), compare(*pair[::-1])
    assert (forth.agreement, forth.kappa) == (back.agreement, back.kappa)
    assert forth.walls.recall_with_slip == back.walls.precision_with_slip
    assert (forth.differences.dangerous == back.differences.overcautious).all()
    assert (
        np.any(list(forth.differences.kinds().values()), axis=0) == forth.differences.cells
    ).all()


@pytest.fixture(scope="module")
def planted():
    auto = field(four=[(1, 1), (1, 5), (4, 9)], left=[(7, 2), (10, 2)], top=[(10, 6)])
    manual = field(
        four=[(1, 1), (1, 6), (4, 3)], left=[(7, 2), (10, 3)], both=[(7, 7)], five=[(11, 11)]
    )
    return compare(auto, manual)


def test_planted_differences_are_listed_exactly(planted):
    assert table(planted, "differences.csv") == [
        ["row", "col", "auto", "manual", "difference", "near_miss"],
        ["4", "3", "0", "4", "dangerous", "0"],
        ["1", "6", "0", "4", "dangerous", "1"],
        ["1", "5", "4", "0", "overcautious", "1"],
        ["4", "9", "4", "0", "overcautious", "0"],
        ["7", "7", "0", "3", "missed left wall; missed top wall", "0"],
        ["10", "2", "1", "0", "extra left wall", "1"],
        ["10", "3", "0", "1", "missed left wall", "1"],
        ["10", "6", "2", "0", "extra top wall", "0"],
        ["11", "11", "0", "5", "facility", "0"],
    ]


def test_planted_differences_are_scored_exactly(planted):
    report = json.loads(planted.files()["report.json"])
    assert report == planted.report()
    assert report["agreement"] == 135 / 144
    assert report["dangerous"] == [[4, 3], [1, 6]]
    assert report["counts"] == {
        "cells": 144,
        "differing": 9,
        "dangerous": 2,
        "overcautious": 2,
        "missed_walls": 3,
        "extra_walls": 2,
        "facilities": 1,
        "regraded": 0,
    }
    assert list(report["blocked"].values()) == [3, 3, 1, 1 / 3, 1 / 3, 2 / 3, 2 / 3]
    # Shared: four edges of 1,1, the edge between 1,5 and 1,6, and the wall at 7,2.
    assert list(report["walls"].values()) == [15, 16, 6, 6 / 15, 6 / 16, 10 / 15, 10 / 16]
    chance = (138 * 137 + 3 * 3 + 2 * 2) / 144**2
    assert report["kappa"] == pytest.approx((135 / 144 - chance) / (1 - chance))
    assert report["confusion"]["manual_by_auto"][4] == [2, 0, 0, 0, 1, 0]
    assert report["misalignment"] is None and report["warnings"] == []


def test_the_inside_of_a_lake_is_not_counted_as_walls():
    lake = field(four=list(product(range(2, 8), repeat=2)))
    assert compare(lake, lake).walls.both == 24


def test_a_share_of_nothing_is_undefined_rather_than_perfect():
    result = compare(field(), field())
    assert (result.agreement, result.kappa, result.blocked.recall) == (1, None, None)
    missed = compare(field(), field(four=[(3, 3)]))
    assert (missed.kappa, missed.blocked.precision, missed.blocked.recall) == (0, None, 0)


def test_severity_grids():
    auto, manual = [[0, 1, 2, 3], [4, 4, 0, 0]], [[0, 2, 3, 4], [4, 1, 0, 3]]
    result = compare(auto, manual, severity=True)
    assert (result.agreement, result.agreement_where_dots) == (3 / 8, 1 / 6)
    assert result.dangerous.tolist() == [[0, 2], [1, 3]]
    assert np.argwhere(result.differences.regraded).tolist() == [[0, 1], [0, 3]]
    assert (result.blocked.precision, result.blocked.recall) == (2 / 3, 2 / 4)
    assert result.by_class["red"].recall == 1 / 2 and result.walls is None

    classes = tuple(DamageClass(name, blocks=name == "d") for name in "abcd")
    own = compare(auto, manual, severity=True, profile=Profile(classes=classes))
    assert own.dangerous.tolist() == [[0, 3]]


TURNS = {
    "transposed": np.transpose,
    "flipped top to bottom": np.flipud,
    "flipped left to right": np.fliplr,
    "turned half a turn": lambda grid: np.rot90(grid, 2),
    "turned a quarter clockwise": lambda grid: np.rot90(grid, -1),
    "turned a quarter anticlockwise": np.rot90,
    "shifted 1 row down": lambda grid: np.roll(grid, 1, axis=0),
    "shifted 2 rows up and 1 column right": lambda grid: np.roll(grid, (-2, 1), axis=(0, 1)),
}


@pytest.mark.parametrize("how", ["codes moved", "walls moved", "severity"])
@pytest.mark.parametrize("description", TURNS)
def test_a_misplaced_manual_grid_is_noticed_despite_slips(description, how):
    truth, turn = scatter(1), TURNS[description]
    typed = truth ^ scatter(2, share=0.03)
    if how == "severity":
        result = compare(truth * 3, turn(typed) * 3, severity=True)
    else:
        manual = turn(enclosed(typed)) if how == "codes moved" else enclosed(turn(typed))
        result = compare(enclosed(truth), manual)
    assert result.misalignment.description == description
    assert result.agreement < 0.8 < 0.9 < result.misalignment.agreement
    assert f"seems to be {description}" in result.warnings[0]


def test_swapped_wall_codes_are_noticed():
    auto = np.random.default_rng(0).choice([0, 0, 1, 2], (20, 20))
    wrong = compare(auto, np.array([0, 2, 1])[auto]).misalignment
    assert (wrong.description, wrong.agreement) == ("typed with codes 1 and 2 swapped", 1)


@pytest.mark.parametrize("side", [5, 10, 40])
def test_slips_and_unrelated_grids_are_not_called_misplaced(side):
    for seed in range(20):
        auto, noise = scatter(seed, (side, side)), scatter(seed + 99, (side, side))
        assert compare(auto * 4, (auto ^ noise) * 4).misalignment is None
        assert compare(auto * 4, noise * 4).misalignment is None
    assert compare(field(four=[(3, 3)]), field(four=[(3, 4)])).misalignment is None


@pytest.mark.parametrize(
    ("shape", "cure"),
    [((9, 6), "transposed"), ((7, 10), "labels"), ((5, 9), "missing row"), ((3, 3), "--grid 3x3")],
)
def test_different_shapes_get_a_message_with_both(shape, cure):
    with pytest.raises(ImgmazeError, match=f"is 6x9 .* is {shape[0]}x{shape[1]}; .*{cure}"):
        compare(field((6, 9)), field(shape))


PLACES = {"starts": {"=S": (0, 3)}, "facilities": {"West": (0, 0), "East": (0, 7)}}


def test_a_route_that_changes_facility_and_crosses_the_other_matrix():
    result = compare(field((3, 8)), field((3, 8), four=[(0, 2)], left=[(0, 1)]), **PLACES)
    (pair,) = result.routes.closest
    assert (pair.auto.facility, pair.auto.moves) == ("West", 3)
    assert (pair.manual.facility, pair.manual.moves) == ("East", 4)
    assert pair.auto_crossings.cells == ((0, 2),)
    assert pair.auto_crossings.walls == (((0, 1), (0, 0)),)
    assert pair.facility_changed and not pair.manual_crossings
    assert table(result, "route_changes.csv")[1:] == [
        ["'=S", "West", "1", "3", "5", "1", "0", "cell 0,2; wall 0,1|0,0", "", ""],
        ["'=S", "East", "0", "4", "4", "0", "1", "", "", ""],
    ]
    assert result.report()["closest"][0]["auto"]["crosses_cells"] == [[0, 2]]


def test_a_start_cut_off_in_one_matrix_is_told_of():
    matrices = field((3, 8)), field((3, 8), four=[(0, 3)])
    moved = compare(*matrices, **PLACES)
    assert moved.routes.closest[0].note.startswith("manual: start =S moved from 0,3")
    assert "cut off by hand" in moved._repr_html_()
    left = compare(*matrices, **PLACES, snap=False).routes
    assert left.stranded == ("=S",) and left.closest[0].manual is None


def test_each_matrix_has_its_own_coded_facilities_under_common_names():
    auto, manual = field(five=[(0, 1), (9, 9)]), field(five=[(9, 9)])
    routes = compare(auto, manual, starts=[(0, 0)]).routes
    assert routes.closest[0].facility_changed
    assert not routes.pairs["A", "facility at 9,9"].changed
    assert routes.pairs["A", "facility at 0,1"].manual is None


@given(pairs, st.data())
def test_a_route_is_barred_exactly_where_the_other_matrix_forbids_a_step(pair, data):
    ends = [data.draw(st.tuples(*(st.integers(0, n - 1) for n in pair[0].shape))) for _ in "ab"]
    allowed = passages(pair[1])
    for routes in compare(*pair, starts=ends[:1], facilities=ends[1:]).routes.pairs.values():
        if routes.auto and routes.auto.moves:
            path = routes.auto.path.tolist()
            steps = [(min(a, b), a[0] == b[0]) for a, b in pairwise(path)]
            free = all((allowed.across if level else allowed.down)[*cell] for cell, level in steps)
            assert free == (not routes.auto_crossings)


def test_a_notebook_shows_names_as_text():
    result = compare(field(), field(), starts={"<b>x": (0, 0)}, facilities=[(1, 1)])
    assert "&lt;b&gt;x" in result._repr_html_() and "<b>x" not in result._repr_html_()
    assert result._repr_png_().startswith(b"\x89PNG")
