"""Find stepped colour bars by their build, since one may be no wider than a marker."""

from collections.abc import Sequence

from imgmaze.core.grid import Rect

LEAST_STEPS = 3
"""Two straight chains might meet end to end, but hardly three of one length."""
LEAST_ELONGATION = 1.3
"""Of a step. Square markers that touch in a row are no bar."""
SEAM, SAME_LENGTH = 3, 0.15
"""Pixels by which two steps may miss each other, and the share by which their lengths differ."""


def is_oblong(box: Rect) -> bool:
    return max(box.width, box.height) > LEAST_ELONGATION * min(box.width, box.height)


def bar_steps(boxes: Sequence[Rect], ranks: Sequence[int]) -> set[int]:
    """Which of these full oblongs lie end to end, each in another class's colour."""
    steps: set[int] = set()
    for upright in (boxes, [Rect(box.y, box.x, box.height, box.width) for box in boxes]):
        long = [at for at, box in enumerate(upright) if box.height > box.width]
        runs: list[list[int]] = []
        for at in sorted(long, key=lambda at: upright[at].y):
            run = next((run for run in runs if _follows(upright[run[-1]], upright[at])), None)
            if run is None:
                runs.append([at])
            else:
                run.append(at)
        steps.update(*(run for run in runs if len({ranks[at] for at in run}) >= LEAST_STEPS))
    return steps


def _follows(above: Rect, below: Rect) -> bool:
    return (
        abs(above.x - below.x) + abs(above.width - below.width) <= SEAM
        and abs(above.y + above.height - below.y) <= SEAM
        and abs(above.height - below.height) <= SEAM + SAME_LENGTH * above.height
    )
