"""Properties of the solvers and of completion, against SciPy and brute force."""

from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components, dijkstra

from imgmaze.core.matrix import passages
from imgmaze.io.tables.matrices import matrix_csv, parse_matrix
from imgmaze.maze import bitwave, engine
from imgmaze.maze.graph import Graph
from imgmaze.maze.search import find_paths
from imgmaze.routing import route

COMPLETIONS = st.sampled_from(["guided", "paper", "none"])
SEEDS = st.integers(0, 2**32)


@st.composite
def jobs(draw):
    """A matrix of all six codes, from nearly open to choked, with places anywhere on it."""
    rng = np.random.default_rng(draw(SEEDS))
    shape = draw(st.sampled_from([(1, 1), (1, 9), (9, 1), (2, 2), (7, 11), (12, 8), (13, 13)] * 2))
    walls = draw(st.sampled_from([0.03, 0.08, 0.13, 0.2]))
    odds = [0.98 - 4 * walls, walls, walls, walls, walls, 0.02]
    matrix = rng.choice(6, shape, p=odds).astype(np.uint8)

    def cells():
        return [tuple(cell) for cell in rng.integers(shape, size=(rng.integers(1, 5), 2)).tolist()]

    return matrix, {"starts": cells(), "facilities": cells()}


def can_step(matrix, one, other):
    """The paper's Table 1, read directly."""
    first, second = sorted([tuple(one), tuple(other)])
    step = second[0] - first[0], second[1] - first[1]
    if step not in ((0, 1), (1, 0)) or 4 in (matrix[first], matrix[second]):
        return False
    return matrix[second] not in ((1, 3) if step == (0, 1) else (2, 3))


def neighbours(shape):
    for row, col in np.ndindex(shape):
        for other in ((row, col + 1), (row + 1, col)):
            if other[0] < shape[0] and other[1] < shape[1]:
                yield (row, col), other


def edges(matrix):
    return {pair for pair in neighbours(matrix.shape) if can_step(matrix, *pair)}


def sparse(weights, size):
    ends = np.array(list(weights), np.int32).reshape(-1, 2).T
    return coo_array((list(weights.values()), tuple(ends)), shape=(size, size), dtype=float)


def graph_of(matrix):
    number = np.arange(matrix.size).reshape(matrix.shape)
    return sparse({(number[a], number[b]): 1 for a, b in edges(matrix)}, matrix.size)


def distances(matrix):
    """Index with two cells in a row: [row, col, row, col]."""
    table = dijkstra(graph_of(matrix), directed=False)
    table[matrix.ravel() == 4] = np.inf
    return table.reshape(matrix.shape * 2)


def ends(routing):
    pairs = [(s.cell, f.cell) for s in routing.starts for f in routing.facilities]
    return zip(routing.routes, pairs, strict=True)


def whole(distance):
    return None if np.isinf(distance) else int(distance)


def moves(routing):
    return [found.moves for found in routing.routes]


@pytest.fixture(params=["bits", "queue", "compiled"], scope="module")
def each_lee(request):
    """Make tiny grids take the way that small, middling and large ones do."""
    with pytest.MonkeyPatch.context() as patch:
        if request.param != "bits":
            patch.setattr(bitwave, "MOST_CELLS", 0)
        if request.param == "compiled":
            patch.setattr(engine, "COMPILE_FROM", 0)
            patch.setattr(engine, "SMALL_JOB", 0)
        yield


@given(jobs(), COMPLETIONS, st.booleans())
def test_lengths_equal_scipys(each_lee, job, completion, snap):
    matrix, places = job
    routing = route(matrix, **places, completion=completion, snap=snap)
    on_matrix, on_maze = distances(matrix), distances(routing.maze.matrix)
    for found, (start, goal) in ends(routing):
        assert found.shortest == whole(on_matrix[start + goal])
        assert found.moves == whole(on_maze[start + goal])


@given(jobs(), COMPLETIONS, st.sampled_from(["lee", "astar"]), st.booleans())
def test_no_path_crosses_a_wall_or_a_4(each_lee, job, completion, solver, snap):
    matrix, places = job
    routing = route(matrix, **places, completion=completion, solver=solver, snap=snap)
    for found, (start, goal) in ends(routing):
        path = [tuple(cell) for cell in found.path.tolist()]
        if found.moves is None:
            assert path == []
            continue
        assert (path[0], path[-1], len(path)) == (start, goal, found.moves + 1)
        assert all(matrix[cell] != 4 for cell in path)
        for maze in (matrix, routing.maze.matrix):
            assert all(can_step(maze, *step) for step in pairwise(path))


@given(jobs(), COMPLETIONS)
def test_astar_agrees_with_lee(each_lee, job, completion):
    matrix, places = job
    lee, astar = (
        route(matrix, **places, completion=completion, solver=s) for s in ("lee", "astar")
    )
    assert [(r.moves, r.turns, r.nearest) for r in astar.routes] == [
        (r.moves, r.turns, r.nearest) for r in lee.routes
    ]


@given(jobs(), st.sampled_from(["guided", "none"]))
def test_of_the_shortest_routes_one_with_fewest_turns_is_taken(each_lee, job, completion):
    matrix, places = job
    # Each cell twice, for going across and going down; a turn changes between the two.
    move, number = 1000, 2 * np.arange(matrix.size).reshape(matrix.shape)
    weights = {(node, node + 1): 1 for node in number.ravel()}
    for one, other in edges(matrix):
        down = other[0] - one[0]
        weights[number[one] + down, number[other] + down] = move
    costs = dijkstra(sparse(weights, 2 * matrix.size), directed=False)
    for found, (start, goal) in ends(route(matrix, **places, completion=completion)):
        if found.moves is not None:
            best = costs[number[start] :][:2, number[goal] :][:, :2].min()
            assert (found.moves, found.turns) == divmod(best, move)


@given(jobs(), COMPLETIONS, SEEDS)
def test_completion_opens_no_wall_and_disconnects_nothing(job, completion, seed):
    matrix, places = job
    maze = route(matrix, **places, completion=completion, seed=seed).maze
    before, after = edges(matrix), edges(maze.matrix)
    assert after <= before
    assert len(before - after) == maze.invented_walls
    assert np.array_equal(maze.observed, matrix)
    assert np.array_equal(maze.matrix[matrix >= 4], matrix[matrix >= 4])
    assert np.array_equal(np.isinf(distances(maze.matrix)), np.isinf(distances(matrix)))


@given(jobs(), SEEDS)
def test_guided_adds_no_move(job, seed):
    matrix, places = job
    guided = route(matrix, **places, seed=seed)
    assert moves(guided) == moves(route(matrix, **places, completion="none"))
    assert {found.detour for found in guided.routes} <= {0, None}


@given(jobs(), SEEDS)
def test_paper_leaves_the_cells_beside_walls_open(job, seed):
    matrix, _ = job
    before = edges(matrix)
    beside = {cell for pair in set(neighbours(matrix.shape)) - before for cell in pair}
    walled = before - edges(route(matrix, completion="paper", seed=seed).maze.matrix)
    assert not any(cell in beside for pair in walled for cell in pair)


@given(st.integers(1, 25), st.integers(1, 25), st.sampled_from(["guided", "paper"]), SEEDS)
def test_with_no_walls_and_no_points_the_maze_is_perfect(each_lee, rows, cols, completion, seed):
    maze = route(np.zeros((rows, cols), int), completion=completion, seed=seed).maze.matrix
    assert len(edges(maze)) == rows * cols - 1
    assert connected_components(graph_of(maze), directed=False)[0] == 1


@given(jobs(), COMPLETIONS)
def test_a_matrix_or_maze_written_and_read_back_routes_the_same(job, completion):
    matrix, places = job
    first = route(matrix, **places, completion=completion)
    again = route(parse_matrix(matrix_csv(matrix), "m"), **places, completion=completion)
    assert [r.path.tolist() for r in again.routes] == [r.path.tolist() for r in first.routes]
    saved = parse_matrix(matrix_csv(first.maze.matrix), "m")
    settled = {
        "starts": {site.name: site.cell for site in first.starts},
        "facilities": {site.name: site.given for site in first.facilities},
    }
    for later in ("none", "guided"):
        assert moves(route(saved, **settled, completion=later)) == moves(first)


@given(jobs())
def test_the_reach_map_names_the_nearest_facility_and_cuts_off_the_rest(each_lee, job):
    matrix, places = job
    routing, table = route(matrix, **places), distances(matrix)
    each = np.array([table[site.cell] for site in routing.facilities])
    served = np.isfinite(each.min(axis=0))
    assert np.array_equal(routing.reach.moves, np.where(served, each.min(axis=0), -1))
    assert np.array_equal(routing.reach.facility, np.where(served, each.argmin(axis=0), -1))
    assert np.array_equal(routing.cut_off_map > 0, ~served & ~routing.obstacles.closed)
    for area in routing.cut_off:
        joined = np.isfinite(table[area.first_cell])
        assert np.array_equal(routing.cut_off_map == area.number, joined)
        assert area.cells == joined.sum()


@given(jobs())
def test_a_start_moves_only_if_cut_off_and_then_to_the_nearest_workable_cell(job):
    matrix, places = job
    routing = route(matrix, **places)
    workable = np.argwhere(routing.reach.moves >= 0)
    for start in routing.starts:
        if len(workable):
            least = ((workable - start.given) ** 2).sum(axis=1).min()
            assert (np.subtract(start.cell, start.given) ** 2).sum() == least
            assert start.name in routing.closest


@given(jobs())
def test_a_way_out_clears_the_least_and_never_crosses_a_4(each_lee, job):
    matrix, places = job
    routing, allowed = route(matrix, **places), edges(matrix)
    open_cells = {cell for pair in allowed for cell in pair}
    rubble = {cell for cell in np.ndindex(matrix.shape) if matrix[cell] < 4} - open_cells
    clearing, number = 1000, np.arange(matrix.size).reshape(matrix.shape)
    weights = {}
    for pair in neighbours(matrix.shape):
        if 4 not in (matrix[pair[0]], matrix[pair[1]]):
            thin = pair not in allowed and not rubble & set(pair)
            for one, other in (pair, pair[::-1]):
                weights[number[one], number[other]] = 1 + clearing * (thin or other in rubble)
    costs = dijkstra(sparse(weights, matrix.size))
    goals = [number[site.cell] for site in routing.facilities]

    ways = {way.start: way for way in routing.ways_out}
    for start in routing.starts:
        best = costs[number[start.given], goals].min() + clearing * (start.given in rubble)
        if routing.reach.moves[start.given] >= 0 or np.isinf(best) or matrix[start.given] == 4:
            assert start.name not in ways
            continue
        way = ways[start.name]
        assert (len(way.work), way.moves_once_cleared) == divmod(best, clearing)
        assert set(way.cells_to_clear) <= rubble
        assert all(matrix[tuple(cell)] != 4 for cell in way.line)


def test_compiled_and_plain_loops_give_the_same_maze_and_paths(monkeypatch):
    matrix = np.random.default_rng(3).choice([0, 0, 0, 0, 0, 0, 1, 2, 3, 4], (140, 130))
    places = {"starts": [(3, 4), (100, 9)], "facilities": [(130, 120), (5, 99)]}
    plain = route(matrix, **places)
    monkeypatch.setattr(engine, "COMPILE_FROM", 0)
    monkeypatch.setattr(engine, "SMALL_JOB", 0)
    compiled = route(matrix, **places)
    assert np.array_equal(plain.maze.invented, compiled.maze.invented)
    assert [r.path.tolist() for r in plain.routes] == [r.path.tolist() for r in compiled.routes]


@pytest.mark.parametrize(("solver", "stride"), [("lee", 1), ("astar", 5)])
def test_lengths_match_the_published_maze_scenarios(shared, solver, stride):
    lines = (shared / "grids/maze512-1-0.map").read_text().splitlines()[4:]
    matrix = np.where(np.array([list(line) for line in lines]) == ".", 0, 4).astype(np.uint8)
    scenarios = (shared / "grids/maze512-1-0.map.scen").read_text().splitlines()[1:]
    graph = Graph.of(passages(matrix), engine.Engine(compiled=True))
    for index in np.linspace(0, len(scenarios) - 1, 200).astype(int)[::stride]:
        x, y, goal_x, goal_y, length = map(int, scenarios[index].split()[4:])
        [[found]] = find_paths(graph, [(y, x)], [(goal_y, goal_x)], solver)
        assert found.moves == length
