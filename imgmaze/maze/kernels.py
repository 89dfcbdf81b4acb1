"""The inner loops, in the subset of Python that numba compiles.

Cells are numbered row by row. `exits[cell]` has a bit for each open side, and `steps[bit]` is
the change in cell number that way. No kernel calls another, so each runs compiled or not.

The searches keep for each cell the fewest `turns` of any shortest path to it, and the `headings`
in which such paths arrive. That is enough for an exact minimum: a path that arrives with one more
turn can gain at most that one turn by going straight on.
"""

from heapq import heapify, heappop, heappush

from imgmaze.core.arrays import Array

UP, WEST, DOWN, EAST = SIDES = 1, 2, 4, 8

UNREACHED = 2**30 - 1
"""More moves than any grid allows, yet small enough for Python's fast integer comparison."""


def lee_fill(
    exits: Array,
    steps: Array,
    moves: Array,
    turns: Array,
    headings: Array,
    queue: Array,
    is_goal: Array,
    head: int,
    tail: int,
) -> tuple[int, int, int]:
    """Spread the wave until it takes up a goal.

    Returns that goal, or -1 if the wave died out, and the queue's head and tail to resume from.
    """
    while head < tail:
        cell = queue[head]
        head += 1
        further = moves[cell] + 1
        straight = headings[cell]
        turned = turns[cell]
        # Opposite sides are two bits apart, so this skips the ways that lead straight back.
        sides = exits[cell] & ~(straight << 2 | straight >> 2)
        while sides:
            side = sides & -sides
            sides ^= side
            beyond = cell + steps[side]
            bends = turned if straight & side else turned + 1
            if moves[beyond] > further:
                moves[beyond] = further
                turns[beyond] = bends
                headings[beyond] = side
                queue[tail] = beyond
                tail += 1
            elif moves[beyond] == further:
                if bends < turns[beyond]:
                    turns[beyond] = bends
                    headings[beyond] = side
                elif bends == turns[beyond]:
                    headings[beyond] |= side
        if is_goal[cell]:
            return cell, head, tail
    return -1, head, tail


def astar_fill(
    exits: Array,
    steps: Array,
    moves: Array,
    turns: Array,
    headings: Array,
    cols: int,
    start: int,
    goal: int,
) -> bool:
    """Search towards the goal by Manhattan distance, and say whether it was reached.

    Ties go to the cell nearer the start, so a cell's turns are settled before it is taken up.
    """
    goal_row, goal_col = goal // cols, goal % cols
    size = len(exits)
    heap = [(0, start)]
    while heap:
        entry = heappop(heap)[1]
        made, cell = entry // size, entry % size
        if cell == goal:
            return True
        if made > moves[cell]:
            continue
        further = made + 1
        for side in SIDES:
            beyond = cell + steps[side]
            if not exits[cell] & side or moves[beyond] < further:
                continue
            bends = turns[cell] if headings[cell] & side else turns[cell] + 1
            if moves[beyond] > further:
                moves[beyond] = further
                turns[beyond] = bends
                headings[beyond] = side
                left = abs(beyond // cols - goal_row) + abs(beyond % cols - goal_col)
                heappush(heap, (further + left, further * size + beyond))
            elif bends < turns[beyond]:
                turns[beyond] = bends
                headings[beyond] = side
            elif bends == turns[beyond]:
                headings[beyond] |= side
    return False


def retrace(steps: Array, headings: Array, path: Array, cell: int, length: int) -> None:
    """Write the path to `cell` from its end backwards, keeping straight wherever that is best."""
    heading = 0
    for index in range(length, 0, -1):
        path[index] = cell
        arrivals = headings[cell]
        if not arrivals & heading:
            heading = arrivals & ~(arrivals - 1)
        cell -= steps[heading]
    path[0] = cell


def spread(exits: Array, steps: Array, moves: Array, owner: Array, queue: Array, tail: int) -> None:
    """Lee's fill from every queued cell at once. Of two equally near, the earlier owns a cell."""
    head = 0
    while head < tail:
        cell = queue[head]
        head += 1
        sides = exits[cell]
        while sides:
            side = sides & -sides
            sides ^= side
            beyond = cell + steps[side]
            if moves[beyond] < 0:
                moves[beyond] = moves[cell] + 1
                owner[beyond] = owner[cell]
                queue[tail] = beyond
                tail += 1


def unite(firsts: Array, seconds: Array, parent: Array, joined: Array) -> None:
    """Kruskal's loop: take the edges in order, and mark each that joins two sets."""
    for edge in range(len(firsts)):
        one, other = firsts[edge], seconds[edge]
        # Rem's union-find: climb from the side with the higher parent, splicing on the way.
        above, beside = parent[one], parent[other]
        while above != beside:
            if above < beside:
                one, other, above, beside = other, one, beside, above
            parent[one] = beside
            if above == one:
                joined[edge] = True
                break
            one = above
            above = parent[one]


def dig(
    exits: Array, steps: Array, walls: Array, toll: Array, cost: Array, back: Array, seeds: Array
) -> None:
    """Dijkstra from the seeds. A move costs 1, and clearing a cell or a wall outweighs any walk.

    `toll` is 1 for a cell to clear, `walls` has a bit for each side with a wall to clear, and
    `back` receives the next cell on the way to the seeds.
    """
    size = len(exits)
    heap = [(cost[seed], seed) for seed in seeds]
    heapify(heap)
    while heap:
        paid, cell = heappop(heap)
        if paid > cost[cell]:
            continue
        for side in SIDES:
            if exits[cell] & side:
                beyond = cell + steps[side]
                total = paid + 1 + (size if toll[beyond] or walls[cell] & side else 0)
                if total < cost[beyond]:
                    cost[beyond] = total
                    back[beyond] = cell
                    heappush(heap, (total, beyond))
