"""From dots to classes, walls and doubts, with no pixels read."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from imgmaze.core.cells import Cells
from imgmaze.core.dots import Dots
from imgmaze.core.errors import ImgmazeError
from imgmaze.core.grid import Grid, Rect
from imgmaze.core.layout import lay_grid
from imgmaze.core.matrix import passages
from imgmaze.core.profile import DEFAULT_CLASSES, CellSize, DamageClass, Profile
from imgmaze.pipeline.checks import rank_checks
from imgmaze.pipeline.severity import weigh
from imgmaze.pipeline.walls import mark_facilities, raise_walls

GRID = Grid(3, 4, Rect(0, 0, 40, 30))
GREEN, YELLOW, ORANGE, RED = 1, 2, 3, 4


def dots(*marks):
    """Each mark is (x, y, rank) and perhaps a confidence."""
    x, y, rank, confidence = np.array([(*m, 1)[:4] for m in marks], float).reshape(-1, 4).T
    return Dots(x, y, rank.astype(np.uint8), np.full(len(x), 6.0), confidence)


def classed(found, carpet=None, grid=GRID, **settings):
    profile = Profile(**settings)
    carpet = np.zeros((30, 40), np.uint8) if carpet is None else carpet
    evidence = weigh(found, carpet, grid, profile.classes, profile.rule)
    nothing = np.zeros(grid.shape, bool)
    cells = Cells(grid, profile.classes, evidence.severity, evidence.severity, nothing, nothing)
    return cells, evidence, profile


def matrix(*args, **settings):
    return raise_walls(*classed(*args, **settings)).matrix()


@pytest.mark.parametrize(
    ("ranks", "worst", "majority"),
    [([1, 1, 4], 4, 1), ([1, 3], 3, 3), ([2, 2, 1, 1, 4], 4, 2), ([], 0, 0)],
)
def test_rules(ranks, worst, majority):
    found = dots(*[(15, 15, rank) for rank in ranks])
    assert classed(found)[0].severity[1, 1] == worst
    assert classed(found, rule="majority")[0].severity[1, 1] == majority


def test_a_passable_class_listed_last_never_outranks_damage():
    classes = (*DEFAULT_CLASSES, DamageClass("unknown"))
    assert classed(dots((5, 5, RED), (6, 6, 5)), classes=classes)[0].severity[0, 0] == RED


def test_carpet_classes_every_cell_it_touches_and_yields_to_dots_under_majority():
    carpet = np.zeros((30, 40), np.uint8)
    carpet[15, 9:21] = RED
    carpet[16:19, 21] = YELLOW
    found = dots((15, 15, GREEN))
    assert classed(found, carpet)[0].severity[1].tolist() == [4, 4, 4, 0]
    assert classed(found, carpet, rule="majority")[0].severity[1].tolist() == [4, 1, 2, 0]


def test_carpet_follows_a_cropped_grid_that_overhangs_the_image():
    carpet = np.zeros((30, 40), np.uint8)
    carpet[29, 39], carpet[0, 0] = ORANGE, RED
    grid = Grid(2, 2, Rect(15, 5, 32, 32))
    assert classed(dots((2, 2, RED)), carpet, grid)[0].severity.tolist() == [[0, 0], [0, 3]]


def test_enclose_and_solid():
    found = dots((15, 15, RED), (35, 25, ORANGE), (5, 5, YELLOW))
    assert matrix(found).tolist() == [[0, 0, 0, 0], [0, 3, 1, 0], [0, 2, 0, 3]]
    assert matrix(found, walls="solid").tolist() == [[0, 0, 0, 0], [0, 4, 0, 0], [0, 0, 0, 4]]


def test_edge_raises_the_nearest_edge():
    found = dots((11, 15, RED), (15, 19, RED), (28, 5, ORANGE), (39, 25, RED), (25, 11, GREEN))
    assert matrix(found, walls="edge").tolist() == [[0, 0, 0, 1], [0, 1, 0, 0], [0, 2, 0, 0]]


def test_carpet_does_not_leak_under_edge():
    carpet = np.zeros((30, 40), np.uint8)
    carpet[15, 15] = RED
    assert passages(matrix(dots((11, 15, RED)), carpet, walls="edge")).sealed()[1, 1]


@pytest.mark.parametrize("walls", ["enclose", "solid", "edge"])
def test_unsurveyed_blocked_leaves_only_surveyed_cells_joined(walls):
    codes = matrix(dots((5, 5, GREEN), (15, 5, YELLOW)), unsurveyed="blocked", walls=walls)
    assert np.argwhere(~passages(codes).sealed()).tolist() == [[0, 0], [0, 1]]


def same_moves(one, other):
    a, b = passages(one), passages(other)
    return np.array_equal(a.across, b.across) and np.array_equal(a.down, b.down)


@given(arrays(np.uint8, (3, 4), elements=st.integers(0, 4)), arrays(bool, (3, 4)))
def test_enclose_routes_as_solid_does(severity, wet):
    cells, evidence, profile = classed(dots())
    cells = replace(cells, severity=severity, inaccessible=wet)
    solid = raise_walls(cells, evidence, replace(profile, walls="solid")).matrix()
    assert same_moves(raise_walls(cells, evidence, profile).matrix(), solid)


@given(arrays(np.uint8, (4, 4), elements=st.integers(0, 4)), arrays(bool, (4, 4)))
def test_facilities_change_no_move(codes, facilities):
    assert same_moves(mark_facilities(codes, np.argwhere(facilities).tolist()), codes)


def test_a_facility_beside_damage_turns_it_to_4():
    marked = mark_facilities(matrix(dots((15, 15, RED))), [(1, 2)])
    assert marked.tolist() == [[0, 0, 0, 0], [0, 4, 5, 0], [0, 2, 0, 0]]


def test_checks_put_possible_missed_damage_first():
    carpet = np.zeros((30, 40), np.uint8)
    carpet[25, 35] = RED
    found = dots((5, 5, YELLOW, 0.1), (19.9, 25, RED), (35, 5, RED, 0.1), (15, 5, GREEN))
    cells, evidence, _ = classed(found, carpet)
    strays = dots((5, 15, 0), (15, 25, 0))
    checks, total = rank_checks(cells, evidence, strays, unread=[Rect(30, 10, 10, 10)])
    assert [(check.cell, check.doubt) for check in checks] == [
        ((1, 0), "stray"),
        ((0, 0), "dot"),
        ((1, 3), "covered"),
        ((2, 2), "border"),
        ((0, 3), "dot"),
        ((2, 3), "carpet"),
    ]
    assert total == 6
    closed = rank_checks(cells, evidence, strays, close_unsurveyed=True)[0]
    assert [check.cell for check in closed] == [(0, 0), (0, 3), (2, 3)]

    on_route = np.zeros(GRID.shape, bool)
    on_route[2, 2] = True
    first = rank_checks(cells, evidence, strays, on_route=on_route)[0][0]
    assert (first.cell, first.on_route) == ((2, 2), True)


def test_outvoted_damage_is_flagged():
    cells, evidence, _ = classed(dots((5, 5, 1), (5, 5, 1), (5, 5, RED)), rule="majority")
    assert [check.doubt for check in rank_checks(cells, evidence, dots())[0]] == ["outvoted"]


def test_square_cells_cover_the_whole_image():
    assert lay_grid(Profile(cell_size=CellSize(20)), (110, 60)) == Grid(3, 6, Rect(0, 0, 120, 60))


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"grid": (61, 10)}, "finer than the pixels"),
        ({"crop": Rect(100, 0, 20, 20)}, "reaches outside"),
        ({"cell_size": CellSize(0.5)}, "finer than the pixels"),
        ({"cell_size": CellSize(500)}, "larger than all"),
        ({"cell_size": CellSize(50, "m")}, "metres needs"),
    ],
)
def test_impossible_grids(settings, message):
    with pytest.raises(ImgmazeError, match=message):
        lay_grid(Profile(**settings), (110, 60))
