"""The long straight edges of a sheet, to which a rough rectangle is fitted."""

import cv2
import numpy as np

from imgmaze.core.arrays import Floats, Mask, Rgb
from imgmaze.core.grid import Rect
from imgmaze.vision.networks import reduced
from imgmaze.vision.pieces import outlines_of

SEEN_SIDE = 1400
"""Edges are looked for in a copy of at most this size."""
FAINTEST = 4
"""Levels across an edge: the palest basemap against white paper has 5."""
PLAIN = FAINTEST, 2, 16
"""Levels within which a margin keeps: as a rule; beside such a basemap; and with tinted panels."""
STRAIGHT = 0.45
"""The share of a side along which an edge must run, beyond the share that texture gives."""
WHOLE = 0.8
"""The share of a side that a ruled line covers."""
RULED = 0.65
"""The share of a side that a real frame's edge has. A row of dots or a road has less."""
PAPER, NO_PAPER, WIDEST_MARGIN, GREY = 0.8, 0.25, 0.6, 12
"""The share of a margin in its one colour, and of the map beyond; the most of a frame that it
takes up; and how many levels apart its channels may be."""
NARROWEST_MARGIN, RULING = 8, 2
"""Pixels that a row of coordinates between two neatlines takes; and those that are lines."""
SEAM, SEAM_LEAD, OFF_MIDDLE, SMALLEST_PAIR = 4, 3.5, 0.03, 300
"""Rows so many pixels to each side of a seam differ this many times more than usual. Panels are of
one size, so it lies within this share of the middle, in a frame of at least so many pixels."""
UNBROKEN, FARTHEST_FRAME, BUSY = 0.93, 0.06, 0.25
"""The share of a side that a neatline covers; of the sheet within which it is sought; and of each
row's pixels that change in a strip of map, where a margin has bare rows between its lines."""
NEARLY_ALL = 0.95
"""The share of its length along which a seam shows. A row of cells has gaps."""
FEWEST_GRID_LINES, LONGEST_TICK = 2, 14
"""A frame has so many lines across its middle. As ticks, they stand so many pixels out of it."""
LARGE_BOX = 0.4
"""Of the sheet. A legend's box or an inset is smaller."""
NEARBY = 4
"""Pixels. An edge must be this much plainer than the rows so far to one side of it."""


class Edges:
    def __init__(self, image: Rgb) -> None:
        self.size = image.shape[1], image.shape[0]
        small, self.scale = reduced(image, SEEN_SIDE)
        self._small = small
        self._steps = _steps(np.asarray(cv2.transpose(small))), _steps(small)

    def fit(self, rough: Rect, reach: float, is_frame: bool = True) -> tuple[Rect, list[bool]]:
        """Move each side to an edge within `reach`, a share of the sheet.

        Also says which of left, top, right and bottom found one, or the picture's own border.
        """
        sides = np.array([rough.x, rough.y, rough.right, rough.bottom]) * self.scale
        fitted, found = sides.copy(), []
        for at, side in enumerate(sides):
            steps = self._steps[at % 2]
            start, end = (int(sides[1 - at % 2 + i]) for i in (0, 2))
            within = reach * (len(steps) - 1)
            strength = _strength(steps[:, :, start : max(end, start + 1)])
            strength[[0, -1][at // 2]] = max(STRAIGHT * 1.2, strength[[0, -1][at // 2]])
            away = np.abs(np.arange(len(strength)) - side) / max(within, 1)
            merit = np.where((strength > STRAIGHT) & (away <= 1), strength - 0.6 * away + 1, 0)
            found.append(bool(merit.any()))
            fitted[at] = merit.argmax() if found[-1] else side
            if is_frame and found[-1]:
                fitted[at] = _outer_line(steps[:, :, start:end], strength, int(fitted[at]), at)
        whole = Rect(0, 0, *self.size)
        return Rect.between(*fitted / self.scale).overlap(whole), found

    def ruled(self, frame: Rect) -> list[bool]:
        """Which of left, top, right and bottom have an edge along nearly all of their length."""
        x, y, width, height = frame.scaled(self.scale)
        sides, ruled = (x, y, x + width, y + height), []
        for at, side in enumerate(sides):
            start, end = sides[1 - at % 2], sides[3 - at % 2]
            strength = _strength(self._steps[at % 2][:, :, start : max(end, start + 1)])
            ruled.append(bool(strength[max(side - 2, 0) : side + 3].max(initial=0) > RULED))
        return ruled

    def largest_box(self) -> Rect | None:
        """The largest thing on the page, if it is much of it and is ruled all round."""
        across, down = (own[1:, 0] | own[1:, 1] for own in self._steps)
        drawn = down | across.T
        boxes = [Rect(*cv2.boundingRect(outline)) for outline in outlines_of(drawn)]
        box = max(boxes, key=lambda box: box.area, default=None)
        if box is None or box.area < LARGE_BOX * drawn.size:
            return None
        box = box.grown(-1).scaled(1 / self.scale)
        return box if all(self.ruled(box)) else None

    def without_paper(self, frame: Rect) -> Rect:
        """Without any band of plain paper that ends, all at once, at a map of other colours."""
        x, y, width, height = frame.scaled(self.scale)
        sides = [x, y, x + width, y + height]
        for at in range(4):
            part = self._small[Rect.between(*sides).slices]
            inward = 1 - 2 * (at // 2)
            rows = part.take(np.arange(0, part.shape[at % 2], 4), at % 2)
            rows = np.ascontiguousarray((rows if at % 2 else rows.swapaxes(0, 1))[::inward])
            sides[at] += inward * next(filter(None, (_paper_depth(rows, by) for by in PLAIN)), 0)
        return (
            Rect.between(*np.divide(sides, self.scale)).overlap(frame)
            if sides != [x, y, x + width, y + height]
            else frame
        )

    def panels(self, frame: Rect) -> list[Rect]:
        """Its two halves, if they are different pictures that touch; or else itself."""
        part = self._small[frame.scaled(self.scale).slices]
        x, y, width, height = frame
        if (at := _seam(part)) is not None:
            top = round(at / self.scale)
            return [Rect(x, y, width, top), Rect(x, y + top, width, height - top)]
        if (at := _seam(np.asarray(cv2.transpose(part)))) is not None:
            left = round(at / self.scale)
            return [Rect(x, y, left, height), Rect(x + left, y, width - left, height)]
        return [frame]

    def fitted_to_corners(self, frame: Rect) -> Rect:
        """A frame ends where the lines along its flanks do.

        So it loses a strip where they stop short, as of an axis's labels; and a side with no edge
        of its own, or with nothing past it, follows them out to the line that joins them.
        """
        sides = np.rint(np.array([frame.x, frame.y, frame.right, frame.bottom]) * self.scale)
        sides = sides.astype(int)
        for at, is_ruled in enumerate(self.ruled(frame)):
            steps, crossing = self._steps[at % 2], self._steps[1 - at % 2]
            start, end = sides[1 - at % 2], sides[3 - at % 2]
            if end - start < 2 * NEARBY:
                continue
            inward, length = 1 - 2 * (at // 2), sides[at % 2 + 2] - sides[at % 2]
            ends = [crossing[max(row - 2, 0) : row + 3].max(axis=(0, 1)) for row in (start, end)]
            strength = _strength(steps[:, :, start:end])
            beyond = [i for i in np.flatnonzero(strength > WHOLE) if (sides[at] - i) * inward > 0]
            beyond = [i for i in beyond if not is_ruled or abs(sides[at] - i) > 3 * NEARBY]
            if beyond:
                low, high = sorted((sides[at], line := beyond[-(inward > 0)]))
                past = steps[low + NEARBY : high - NEARBY, :, start + NEARBY : end - NEARBY]
                if not (is_ruled and past.any()) and min(e[low:high].mean() for e in ends) > WHOLE:
                    sides[at] = line
                    continue
            for depth in range(NEARBY * 2, length // 2):
                line = sides[at] + inward * depth
                strip = slice(*sorted((sides[at], line - inward * 2)))
                within = slice(*sorted((line, line + inward * depth)))
                if strength[line] > WHOLE and any(e[within].mean() > WHOLE for e in ends):
                    is_blank = steps[strip, :, start:end].mean() < (1 - WHOLE) / 2
                    if is_blank and max(e[strip].mean() for e in ends) < 1 - STRAIGHT:
                        sides[at] = line
                    break
        return Rect.between(*sides / self.scale).overlap(Rect(0, 0, *self.size))

    def to_ends_of_grid(self, frame: Rect) -> Rect:
        """A plot with no box runs on past its outermost grid lines, as far as the others do."""
        x, y, width, height = frame.scaled(self.scale)
        sides, moved = (x, y, x + width, y + height), [frame.x, frame.y, frame.right, frame.bottom]
        for axis in (0, 1):
            (start, end), (low, high) = sides[axis::2], sides[1 - axis :: 2]
            steps = self._steps[1 - axis][low + LONGEST_TICK : max(high - LONGEST_TICK, 0)]
            if len(steps) < LONGEST_TICK:
                continue
            lines = np.flatnonzero(_strength(steps[:, :, start:end]) > RULED)
            lines = lines[np.diff(lines, prepend=-NEARBY) >= NEARBY]
            if len(lines) < FEWEST_GRID_LINES:
                continue
            # A label is level with its line, and has edges beside it too.
            on, beside = (steps[rows.clip(0)].any(axis=1) for rows in (lines, lines - 2))
            runs_on = (on & ~beside).mean(axis=0) > 0.5
            for at, beyond in ((axis, runs_on[:start][::-1]), (axis + 2, runs_on[end:])):
                gaps = np.convolve(~np.append(beyond, [False] * NEARBY), np.ones(NEARBY), "valid")
                if (length := int(gaps.argmax())) > LONGEST_TICK:
                    moved[at] += round(length / self.scale) * (1 if at > 1 else -1)
        return Rect.between(*moved).overlap(Rect(0, 0, *self.size))


def _outer_line(steps: Mask, strength: Floats, line: int, side: int) -> int:
    """A line may outline a study area, with more map between it and the frame."""
    way, reach = (-1 if side < 2 else 1), round(FARTHEST_FRAME * len(steps))
    beyond = range(line + way * 3 * NEARBY, line + way * reach, way)
    for outer in (at for at in beyond if 0 < at < len(steps) - 1 and strength[at] > UNBROKEN):
        between = steps[min(line, outer) + NEARBY : max(line, outer) - NEARBY].any(axis=1)
        outer += way * int(strength[outer::way][:NEARBY].argmax())
        return outer if np.quantile(between.mean(axis=1), 0.1) > BUSY else line
    return line


def _seam(rows: Rgb) -> int | None:
    """The middle row across which the picture does not run on, as it does under a grid's line."""
    reach = round(OFF_MIDDLE * len(rows))
    if min(rows.shape[:2]) < SMALLEST_PAIR:
        return None
    first = len(rows) // 2 - 3 * reach
    band = cv2.blur(rows[first : len(rows) - first], (9, 1))
    changes = np.maximum.reduce(cv2.split(cv2.absdiff(band[2 * SEAM :], band[: -2 * SEAM])))
    rowwise = np.quantile(changes, [1 - NEARLY_ALL, 0.5], axis=1)
    leads = rowwise / (SEAM_LEAD * np.median(rowwise, axis=1, keepdims=True) + FAINTEST)
    # A line shows in two rows of these changes, and a seam in all of those that span it.
    spanned = np.lib.stride_tricks.sliding_window_view(leads, SEAM + 1, axis=1).min(axis=2)
    lasting, mostly = spanned.min(axis=0), spanned[1]
    places = np.arange(len(lasting))
    at = int((lasting * (np.abs(places - len(lasting) / 2) <= reach)).argmax())
    rival = mostly[np.abs(places - at) > 3 * SEAM].max(initial=0)
    if lasting[at] < 1 or rival > max(mostly[at] / 2, 1):  # A grid has many such rows.
        return None
    steps = cv2.absdiff(band[1:], band[:-1])[at + SEAM : at + 2 * SEAM + 1].mean(axis=(1, 2))
    return first + at + SEAM + 1 + int(steps.argmax())


def _paper_depth(rows: Rgb, within: int) -> int:
    if len(rows) < 8 * NEARBY or not rows.size:
        return 0
    paper = np.median(rows[:NARROWEST_MARGIN], axis=(0, 1))
    shares = cv2.inRange(rows, paper - within, paper + within).mean(axis=1) / 255
    if np.ptp(paper) > GREY or shares[NEARBY:].mean() > PAPER:
        return 0
    beyond = np.cumsum(shares[::-1])[::-1] / np.arange(len(rows), 0, -1)
    for depth in range(NARROWEST_MARGIN, int(WIDEST_MARGIN * len(rows))):
        # Labels may stand close to the map, and the sides of two panels need not be flush.
        is_end = shares[depth:][:NEARBY].max() < NO_PAPER and beyond[depth] < NO_PAPER
        is_sudden = is_end and shares[depth - NARROWEST_MARGIN : depth].max() > PAPER
        if is_sudden and shares[:depth].sum() + RULING > PAPER * depth:
            return depth
    return 0


def _steps(image: Rgb) -> Mask:
    """Where each boundary between rows gets lighter, and where darker: (rows + 1, 2, cols)."""
    padded = cv2.copyMakeBorder(image, 1, 1, 0, 0, cv2.BORDER_REPLICATE)
    above, below = padded[:-1], padded[1:]
    none, faint = np.zeros(3), np.full(3, FAINTEST - 1.0)
    ways = (cv2.subtract(below, above), cv2.subtract(above, below))
    return np.stack([cv2.inRange(way, none, faint) == 0 for way in ways], axis=1)


def _strength(steps: Mask) -> Floats:
    """A frame's edge steps the same way all along, where a photograph's rows step either way."""
    lighter, darker = _shares(steps[:, 0]), _shares(steps[:, 1])
    either = np.pad(_shares(steps[:, 0] | steps[:, 1]), NEARBY, mode="edge")
    calm = np.minimum(either[: -2 * NEARBY], either[2 * NEARBY :])
    return np.maximum(np.abs(lighter - darker), either[NEARBY:-NEARBY] - calm)


def _shares(rows: Mask) -> Floats:
    """The mean of each row of a mask, several times as quickly as NumPy takes it."""
    return np.bitwise_count(np.packbits(rows, axis=1)).sum(axis=1) / max(rows.shape[1], 1)
