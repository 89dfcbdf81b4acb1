"""Tuning and comparing on a whole sheet, with a margin and a legend."""

import numpy as np
import pytest

from imgmaze import Profile, compare, extract, tune
from imgmaze.tuning import sweep
from tests.reviewing import CROSSES, FRAME, small_sheet


@pytest.fixture(autouse=True)
def short_sweep(monkeypatch):
    monkeypatch.setattr(sweep, "FACTORS", (1.0,))


def test_a_sample_adds_to_what_the_legend_gave_and_the_crop_stays_automatic(tmp_path):
    said = {"samples": {"red": CROSSES[0]}, "blocks": {"Moderate damage, green": False}}
    tuning = tune(small_sheet(tmp_path), profile=Profile(crop="auto", grid=(20, 20)), **said)
    profile, result = tuning.profile, tuning.extraction
    assert profile.classes[3].label == "Destroyed"
    assert {*result.entries[0].colours, "#0050e6"} <= set(profile.classes[3].colours)
    assert (profile.crop, profile.frames, profile.made_for) == ("auto", (), None)
    assert result.grid.extent == pytest.approx(FRAME, abs=4)
    assert [entry.blocks for entry in result.entries] == [True, False, False]
    dots = result.dots
    assert sorted(zip(dots.x, dots.y, strict=True)) == [pytest.approx(c, abs=1.6) for c in CROSSES]
    assert result.cells.blocked[result.grid.cells_at(dots.x, dots.y)].all()


def test_a_margin_counts_in_no_comparison_or_fit(tmp_path):
    image, start = small_sheet(tmp_path), Profile(grid=(20, 20))
    (result := extract(image, profile=start)).save(tmp_path / "out")
    off_map = result.cells.off_map
    typed = result.matrix * ~off_map
    typed[18, 5] = 4
    found = compare(tmp_path / "out/matrix.csv", typed, image=image, profile=Profile(crop="auto"))
    assert found.agreement == pytest.approx(1 - 1 / (~off_map).sum())
    assert found.blocked.manual == found.blocked.auto + 1 < off_map.sum()
    assert found.grid == result.grid

    graded = np.where(off_map, 4, result.severity)
    fit = tune(image, profile=start, manual=graded, severity=True).fit
    assert fit.before.cost == fit.fitted_before.cost == 0
