"""How well two grids agree, with the manual one taken as the truth."""

from dataclasses import dataclass

import numpy as np

from imgmaze.core.arrays import Bytes, Ints, Mask
from imgmaze.core.differences import Differences, Edges, beside


@dataclass(frozen=True, kw_only=True)
class Score:
    """Counts of one kind of thing, such as blocked cells. A share of nothing is None."""

    auto: int
    manual: int
    both: int
    auto_near: int
    """Automatic ones with a manual one at most a cell away."""
    manual_near: int
    """Manual ones with an automatic one at most a cell away."""

    @property
    def precision(self) -> float | None:
        """The share of the automatic ones that the manual grid has too."""
        return _share(self.both, self.auto)

    @property
    def recall(self) -> float | None:
        """The share of the manual ones that the automatic grid has too."""
        return _share(self.both, self.manual)

    @property
    def precision_with_slip(self) -> float | None:
        return _share(self.auto_near, self.auto)

    @property
    def recall_with_slip(self) -> float | None:
        return _share(self.manual_near, self.manual)


def score_flags(*layers: tuple[Mask, Mask], counted: tuple[Mask, ...] = ()) -> Score:
    """Score pairs of automatic and manual flags together, each only where it is `counted`."""
    totals = np.zeros(5, np.int64)
    for index, (auto, manual) in enumerate(layers):
        sets = auto, manual, auto & manual, auto & beside(manual), manual & beside(auto)
        totals += [np.count_nonzero(flags & counted[index] if counted else flags) for flags in sets]
    ours, theirs, both, ours_near, theirs_near = totals.tolist()
    return Score(auto=ours, manual=theirs, both=both, auto_near=ours_near, manual_near=theirs_near)


def score_walls(differences: Differences, on_map: Mask) -> Score:
    """Score closed edges, but not those inside an area that both block: a lake is not walls."""
    auto, manual = Edges.closed(differences.auto.codes), Edges.closed(differences.manual.codes)
    counted = ~Edges.within(differences.auto.blocked & differences.manual.blocked)
    counted &= Edges.within(on_map)
    return score_flags(
        (auto.across, manual.across),
        (auto.down, manual.down),
        counted=(counted.across, counted.down),
    )


def confusion(auto: Bytes, manual: Bytes, size: int) -> Ints:
    """How many cells have each manual value (row) and automatic value (column) below `size`."""
    pairs = manual.astype(np.uint16) * size + auto
    return np.bincount(pairs.ravel(), minlength=size * size).reshape(size, size)


def cohens_kappa(auto: Bytes, manual: Bytes) -> float | None:
    """Agreement beyond chance. None if both hold one and the same value throughout."""
    table = confusion(auto, manual, int(max(auto.max(), manual.max())) + 1)
    by_chance = int(table.sum(axis=0) @ table.sum(axis=1))
    return _share(int(table.trace()) * auto.size - by_chance, auto.size**2 - by_chance)


def _share(part: int, whole: int) -> float | None:
    return part / whole if whole else None
