import json
from dataclasses import replace

import cv2
import numpy as np
import pytest
from scipy import ndimage

from imgmaze.core.corrections import Corrections
from imgmaze.core.errors import ImgmazeError
from imgmaze.core.grid import Grid, Rect
from imgmaze.core.matrix import passages
from imgmaze.io.results.corrections import corrections_from_dict, corrections_json, read_corrections
from imgmaze.pipeline import Extractor, extract
from imgmaze.routing import route
from tests.dot_maps import PROFILE, draw, planted

GRID = Grid(20, 20, Rect(0, 0, 480, 480))
NONE = Corrections((480, 480))


@pytest.fixture(scope="module")
def extractor():
    return Extractor(draw(planted()), profile=PROFILE)


def test_classes_are_set_apart_from_detections(extractor):
    edits = NONE.with_class(GRID, (10, 10), "none").with_class(GRID, (8, 8), "orange")
    result = extractor.extract(corrections=edits.with_class(GRID, (12, 12), "inaccessible"))
    expected = planted()
    expected[10, 10], expected[8, 8] = 0, 3
    assert np.array_equal(result.severity, expected)
    assert np.array_equal(result.cells.detected, planted())
    assert len(result.dots) == np.count_nonzero(planted())
    assert result.matrix[[8, 10, 12], [8, 10, 12]].tolist() == [3, 0, 4]
    assert np.argwhere(result.cells.corrected).tolist() == [[8, 8], [10, 10], [12, 12]]
    assert not result.warnings


@pytest.mark.parametrize("grid", [(7, 13), (70, 70), (33, 480)])
def test_on_its_own_grid_an_edit_changes_one_cell(extractor, grid):
    profile = replace(PROFILE, grid=grid, crop=Rect(0, 3, 480, 471))
    before = extractor.extract(profile)
    cell = tuple(np.argwhere(before.severity == 4)[0])
    after = extractor.extract(profile, corrections=NONE.with_class(before.grid, cell, "green"))
    assert np.argwhere(after.severity != before.severity).tolist() == [list(cell)]
    assert after.severity[cell] == 1


def test_walls_are_added_and_removed(extractor):
    edits = NONE.with_wall(GRID, (0, 0), "right", True).with_wall(GRID, (10, 10), "top", False)
    result = extractor.extract(corrections=edits)
    assert (result.matrix[0, 1], result.matrix[10, 10]) == (1, 1)
    solid = extractor.extract(replace(PROFILE, walls="solid"), corrections=edits)
    assert "opened nothing" in solid.warnings[0]


def test_edits_replace_and_withdraw_each_other():
    edits = NONE.with_class(GRID, (1, 1), "red").with_class(GRID, (1, 1), "green")
    edits = edits.with_wall(GRID, (1, 1), "right", True).with_wall(GRID, (1, 2), "left", False)
    assert len(edits) == 2
    assert edits.with_class(GRID, (1, 1), None).with_wall(GRID, (1, 1), "right", None) == NONE
    with pytest.raises(ImgmazeError, match="border"):
        NONE.with_wall(GRID, (19, 3), "bottom", False)


def test_a_correction_opens_water():
    image = draw(planted())
    image[:24] = (170, 211, 223)
    profile, edits = replace(PROFILE, water="#aad3df"), NONE.with_class(GRID, (0, 5), "none")
    top = extract(image, profile=profile, corrections=edits).matrix[0]
    assert np.flatnonzero(top != 4).tolist() == [5]


def test_a_finer_grid_gets_the_same_ground_and_a_warning(extractor):
    edits = NONE.with_class(GRID, (9, 9), "red").with_class(GRID, (10, 10), "none")
    result = extractor.extract(replace(PROFILE, grid=(40, 40)), corrections=edits)
    assert (result.severity[18:20, 18:20] == 4).all()
    assert result.severity[16:26, 16:26].sum() == 16
    assert "2 corrections made on another grid" in result.warnings[0]
    assert result.checks[0].doubt == "correction"


def test_on_a_coarser_grid_an_opening_edit_hides_no_other_damage(extractor):
    edits = NONE.with_class(GRID, (11, 11), "green")
    assert extractor.extract(replace(PROFILE, grid=(10, 10)), corrections=edits).severity[5, 5] == 4


def test_a_crop_shifts_edits_and_tells_of_those_outside(extractor):
    edits = NONE.with_class(GRID, (9, 9), "red").with_class(GRID, (1, 1), "red")
    profile = replace(PROFILE, grid=(10, 10), crop=Rect(120, 120, 240, 240))
    result = extractor.extract(profile, corrections=edits)
    assert np.argwhere(result.cells.corrected).tolist() == [[4, 4]]
    assert any("1 cell correction found no place" in text for text in result.warnings)
    assert result.corrections == edits


@pytest.mark.parametrize("grid", [(9, 11), (31, 27), (60, 60)])
def test_a_barrier_of_walls_stays_unbroken_on_any_grid(grid):
    edits = NONE
    for step in range(19):  # A staircase from corner to corner.
        edits = edits.with_wall(GRID, (step, step), "right", True)
        edits = edits.with_wall(GRID, (step, step + 1), "bottom", True)
    blank = np.full((480, 480, 3), 238, np.uint8)
    matrix = extract(blank, profile=replace(PROFILE, grid=grid), corrections=edits).matrix
    ends = {"starts": [(0, grid[1] - 1)], "facilities": [(grid[0] - 1, 0)]}
    assert route(matrix, snap=False, **ends).routes[0].moves is None
    assert ndimage.label(~passages(matrix).sealed())[1] == 1


def test_other_pictures(extractor):
    edits = NONE.with_class(GRID, (9, 9), "red")
    doubled = cv2.resize(extractor.source.image, None, fx=2, fy=2)
    result = extract(doubled, profile=replace(PROFILE, water="none"), corrections=edits)
    assert np.argwhere(result.cells.corrected).tolist() == [[9, 9]]
    assert "scaled from a picture of 480x480" in result.warnings[0]
    other = extractor.extract(corrections=replace(edits, fingerprint="other"))
    assert "another picture" in other.warnings[0]
    with pytest.raises(ImgmazeError, match="made on a picture of 480x300"):
        extractor.extract(corrections=replace(edits, image_size=(480, 300)))


def test_an_unknown_class_is_refused(extractor):
    with pytest.raises(ImgmazeError, match="'purple', which the profile lacks"):
        extractor.extract(corrections=NONE.with_class(GRID, (1, 1), "purple"))


def test_saved_files_repeat_the_run_and_outlive_a_plain_rerun(extractor, tmp_path):
    edits = NONE.with_class(GRID, (10, 10), "green").with_wall(GRID, (0, 3), "left", True)
    edits = edits.with_class(Grid(5, 5, Rect(0, 0, 100, 100)), (1, 1), "inaccessible")
    result = extractor.extract(corrections=edits)
    result.save(tmp_path)
    saved = {"profile": tmp_path / "profile.toml", "corrections": tmp_path / "corrections.json"}
    assert np.array_equal(extract(extractor.source.image, **saved).matrix, result.matrix)
    extractor.extract().save(tmp_path)
    assert read_corrections(saved["corrections"]) == edits


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"format": 1', '"format": 2', "upgrade imgmaze"),
        ('"class"', '"clas"', r"layers\[1\].edits\[1\].clas; did you mean class"),
        ("[9, 9]", "[9, 20]", "at most 19"),
        ('"class": "red"', '"side": "left"', "wall is missing"),
    ],
)
def test_mistakes_in_a_file_are_named(old, new, message):
    text = corrections_json(NONE.with_class(GRID, (9, 9), "red"))
    with pytest.raises(ImgmazeError, match=message):
        corrections_from_dict(json.loads(text.replace(old, new)))
