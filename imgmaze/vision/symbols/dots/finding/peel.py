"""Explain paint as a pile of markers, lifting them off from the top down.

A marker on top shows its whole fill. Once it is lifted, the ground that it stood on may belong to
any marker below, so those that it partly hid can be placed too.
"""

from dataclasses import dataclass

import cv2
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from imgmaze.core.arrays import Array, Bytes, Floats, Ints, Mask
from imgmaze.core.columns import Columns
from imgmaze.core.profile import Shape
from imgmaze.core.threads import in_parallel
from imgmaze.vision.neighbours import strongest_apart
from imgmaze.vision.symbols.dots.finding.mosaic import Mosaic
from imgmaze.vision.symbols.dots.stencil import Stencils

INNER_BOX, OUTER_BOX, PEAK_GAP, OUTER_COST = 0.35, 0.7, 0.2, 0.6
"""Half-sides in widths of a box within a marker, one round it and a peak's own ground; and the
weight against paint in the outer box, which makes a carpet's bumps stand out."""
HOPEFUL = 0.75
"""The share of a round's demand that a peak must show to be worth fitting."""
SOLID_PAINT = 232
"""Of 255. No blend reaches it, and only the middle of a carpet does over a whole box."""
ROUND_GAP = 0.62
"""Widths between markers lifted at once. A closer one waits, and is judged on what is left."""
SCRAP, LONE = 0.42, 0.15
"""A find that shows less than the first is a scrap; one less joined than the second is alone."""


@dataclass(frozen=True)
class Round:
    """What a placement must show to be lifted, as shares of the marker's fill or ring."""

    least_shown: float
    most_bare: float
    most_spill: float
    reach: float = 0.5
    """How far from a peak of paint the centre is sought, in diameters."""


ROUNDS = (
    Round(0.86, 0.12, 0.2, reach=0.15),
    Round(0.82, 0.12, 0.45, reach=0.3),
    Round(0.68, 0.14, 0.45, reach=0.3),
    Round(0.55, 0.16, 0.5),
    Round(0.42, 0.16, 0.6),
    # A lone marker that blur has shrunk, or that lettering crosses.
    Round(0.62, 0.38, 0.3, reach=0.3),
    Round(0.42, 0.6, 0.14, reach=0.3),
)
LAST_ROUNDS = (Round(0.4, 0.1, 0.6), Round(0.25, 0.12, 0.6), Round(0.14, 0.1, 0.6))
"""For markers mostly hidden. In these, anything in the outline's colour may hide one."""
SLIVERS = Round(0.06, 0.08, 0.6)
"""Only between outlines, where no blend of two fills can pass for a third."""
LETTERED = (Round(0.4, 0.16, 0.6), Round(0.2, 0.12, 0.6))
"""For markers that a place name was printed over."""
BARE_COST, SPILL_COST = 2.0, 0.7
"""Bare ground inside a marker refutes it. Paint just outside may be only a neighbour."""
CLEAN_FIT, LEAST_CORE = 0.16, 0.7
"""A placement with more bare ground than the first must have this much paint at its core."""
MOST_UNLINED = 0.25
"""The share of its ring that may be neither outline nor another marker."""
WHOLE, ON_TOP = 0.8, 0.93
"""Within a marker that shows this much, other colours are fringes; at the second, all of them."""
_THICK = np.ones((2, 2), np.uint8)
_BATCH = 250_000
"""Pixels of the patches that are tried at once. More would not stay in the processor's cache."""


@dataclass(frozen=True, eq=False)
class Placements(Columns):
    x: Floats
    y: Floats
    rank: Bytes
    shown: Floats
    """The share of the fill that is paint no earlier placement explained."""
    bare: Floats
    """The share of the fill that is neither its paint nor under another marker."""
    joined: Floats
    """The share of the ring just outside it that has the same paint."""

    @classmethod
    def empty(cls) -> "Placements":
        none = np.zeros(0, np.float32)
        return cls(none, none, np.zeros(0, np.uint8), none, none, none)


@dataclass(frozen=True)
class Form:
    """A marker at the scale of the work."""

    shape: Shape
    width: float
    rim: float
    """How far past its fill it hides what lies below."""


@dataclass(frozen=True, eq=False)
class Screens:
    """What may hide a marker, besides other markers."""

    unseen: Mask
    """Legends and ignored ground."""
    lettering: Mask
    outlines: Mask | None


@dataclass(frozen=True, eq=False)
class Peeled:
    placed: Placements
    lettered: Placements
    """Markers that are there only if lettering hides the rest of them."""
    unexplained: dict[int, Bytes]
    """Each class's paint that `placed` leaves over."""


def peel(covers: dict[int, Bytes], screens: Screens, form: Form) -> Peeled:
    """Place markers on each class's paint. Any may run under a screen, or off the image."""
    stencils = {
        reach: Stencils(form.shape, form.width, form.rim, max(1.0, reach * form.width))
        for reach in {round_.reach for round_ in ROUNDS}
    }
    pile = _Pile(covers, screens, form, max(bank.half for bank in stencils.values()))

    def lift(rounds: tuple[Round, ...]) -> Placements:
        lifted = [Placements.empty()]
        for one in rounds:
            pile.renew_peaks()
            lifted += [pile.lift(rank, one, stencils[one.reach]) for rank in covers]
        return Placements.join(lifted)

    on_top = lift(ROUNDS)
    if pile.outlines is not None:
        pile.hidden |= pile.outlines
    buried = lift(LAST_ROUNDS + (SLIVERS,) * (pile.outlines is not None))
    inner = np.s_[pile.pad : -pile.pad, pile.pad : -pile.pad]
    unexplained = {rank: left[inner] for rank, left in pile.left.items()}
    pile.hidden[np.pad(screens.lettering, pile.pad)] = 255
    pile.drop_hairlines()
    return Peeled(Placements.join([on_top, buried]), lift(LETTERED), unexplained)


class _Pile:
    def __init__(self, covers: dict[int, Bytes], screens: Screens, form: Form, pad: int) -> None:
        unseen, outlines = screens.unseen, screens.outlines
        self.form, self.pad = form, pad
        self.paint = {rank: np.pad(cover, pad) for rank, cover in covers.items()}
        self.left = {rank: paint.copy() for rank, paint in self.paint.items()}
        self.hidden = np.pad(unseen.view(np.uint8) * np.uint8(255), pad, constant_values=255)
        self.outlines = None if outlines is None else np.pad(outlines * np.uint8(255), pad)
        self.any_paint = np.maximum.reduce([self.hidden, *self.paint.values()])
        self.peaks: dict[int, tuple[Ints, Ints, Floats]] = {}
        self.side = 2 * int(form.width * INNER_BOX) + 1

    def renew_peaks(self) -> None:
        stale = [rank for rank in self.left if rank not in self.peaks]
        found = in_parallel(self._find_peaks, [self.left[rank] for rank in stale])
        self.peaks.update(zip(stale, found, strict=True))

    def lift(self, rank: int, round_: Round, stencils: Stencils) -> Placements:
        rows, cols, density = self.peaks[rank]
        hopeful = density > HOPEFUL * round_.least_shown
        rows, cols = rows[hopeful], cols[hopeful]
        if not len(rows):
            return Placements.empty()
        count = min(len(rows) * stencils.fill.shape[1] // _BATCH + 1, len(rows))
        batches = np.array_split(np.arange(len(rows)), count)
        tries = in_parallel(lambda own: self._fit(rank, rows[own], cols[own], stencils), batches)
        best, shown, bare, spill, joined, core, unlined, nudge_x, nudge_y = np.concatenate(
            tries, axis=1
        )
        best = best.astype(int)
        x, y = cols + stencils.dx[best], rows + stencils.dy[best]
        # Blur eats a marker from the edge. A gap in the middle is a letter or a hospital's cross.
        bare = np.where((bare > CLEAN_FIT) & (core < LEAST_CORE), 1, bare)
        # A doubtful find must at least have the outline that the others have.
        bare[(unlined > MOST_UNLINED) & ((bare > CLEAN_FIT) | (shown < SCRAP))] = 1
        good = np.flatnonzero(
            (shown >= round_.least_shown)
            & (bare <= round_.most_bare)
            & (spill <= round_.most_spill)
        )
        merit = shown - BARE_COST * bare - SPILL_COST * spill
        good = good[strongest_apart(x[good], y[good], merit[good], ROUND_GAP * self.form.width)]
        if len(good):
            self._remove(rank, rows[good], cols[good], best[good], shown[good], stencils)
        # Alone, a marker's centre of paint is finer than the stencils' steps.
        alone = (shown > WHOLE) & (joined < LONE) & (bare < ROUNDS[0].most_bare)
        x, y = np.where(alone, cols + nudge_x, x), np.where(alone, rows + nudge_y, y)
        origin = 0.5 - self.pad
        ranks = np.full(len(x), rank, np.uint8)
        return Placements(x + origin, y + origin, ranks, shown, bare, joined)[good]

    def drop_hairlines(self) -> None:
        """Coloured lettering and road casings are thin; what shows between two letters is not."""
        for rank, left in self.left.items():
            if rank not in self.peaks or len(self.peaks[rank][0]):
                left[:] = cv2.dilate(cv2.erode(left, _THICK), _THICK, anchor=(0, 0))

    def _find_peaks(self, left: Bytes) -> tuple[Ints, Ints, Floats]:
        """Where unexplained paint is densest, favouring a carpet's bumps over its middle."""
        wide, near = (
            2 * int(self.form.width * OUTER_BOX) + 1,
            2 * max(1, int(self.form.width * PEAK_GAP)) + 1,
        )
        mosaic = Mosaic(left, 127, (wide + near) // 2)
        if not mosaic.pixels.size:
            return np.zeros(0, int), np.zeros(0, int), np.zeros(0)
        inner = cv2.blur(mosaic.pixels, (self.side, self.side))
        outer = cv2.blur(mosaic.pixels, (wide, wide))
        bump = cv2.addWeighted(inner, 1, outer, -OUTER_COST, 0)
        top = cv2.dilate(bump, np.ones((near, near), np.uint8))
        least = round(255 * HOPEFUL * SLIVERS.least_shown)
        found = np.flatnonzero((bump == top) & (inner > least) & (outer < SOLID_PAINT) & (bump > 0))
        rows, cols, own = mosaic.locate(found)
        rows, cols, density = rows[own], cols[own], inner.ravel()[found[own]] / 255
        keep = strongest_apart(cols * 1.0, rows * 1.0, density, near / 2 + 0.1)
        keep &= (np.minimum(rows, cols) >= self.pad) & (rows < len(left) - self.pad)
        keep &= cols < left.shape[1] - self.pad
        return rows[keep], cols[keep], density[keep]

    def _fit(self, rank: int, rows: Ints, cols: Ints, stencils: Stencils) -> Floats:
        """For each peak, the best offset and how well it fits."""

        def patches(image: Bytes) -> Bytes:
            side = 2 * stencils.half + 1
            windows = sliding_window_view(image, (side, side))
            return windows[rows - stencils.half, cols - stencils.half].reshape(len(rows), -1)

        paint, left = patches(self.paint[rank]), patches(self.left[rank]).astype(np.float32)
        bare = (~np.maximum(patches(self.any_paint), patches(self.hidden))).astype(np.float32)
        merit = left @ (stencils.fill - SPILL_COST * stencils.ring).T
        best = (merit - bare @ (BARE_COST * stencils.fill).T).argmax(axis=1)
        fill, ring, mass = stencils.fill[best], stencils.ring[best], left * stencils.paint[best]
        unlined = bare * 0 if self.outlines is None else np.minimum(bare, ~patches(self.outlines))
        total = mass.sum(axis=1) + 1e-6
        return np.array(
            [
                best,
                np.vecdot(left, fill),
                np.vecdot(bare, fill),
                np.vecdot(left, ring),
                np.vecdot(paint, ring),
                np.vecdot(paint, stencils.core[best]),
                np.vecdot(unlined, ring),
                mass @ stencils.x / total,
                mass @ stencils.y / total,
            ]
        )

    def _remove(
        self, rank: int, rows: Ints, cols: Ints, best: Ints, shown: Floats, stencils: Stencils
    ) -> None:
        width = self.hidden.shape[1]
        pixels: Array = (rows * width + cols)[:, None] + (stencils.y * width + stencils.x).astype(
            int
        )
        self.hidden.ravel()[pixels[stencils.footprint[best]]] = 255
        self.left[rank].ravel()[pixels[stencils.paint[best]]] = 0
        del self.peaks[rank]
        whole = shown > WHOLE
        fringe = pixels[whole][stencils.paint[best[whole]]]
        beneath = pixels[shown > ON_TOP][stencils.outlined[best[shown > ON_TOP]]]
        for other, left in self.left.items():
            if other != rank:
                # A neighbour's solid paint stays: only blends of two colours are fringes.
                left.ravel()[fringe[left.ravel()[fringe] < SOLID_PAINT]] = 0
                left.ravel()[beneath] = 0
