import io
import json
import shlex
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image
from typer.testing import CliRunner

import imgmaze
from fixtures.generate import PALETTE, draw_map
from fixtures.survey import walled
from imgmaze import DamageClass, ImgmazeError, Marker, Profile, read_profile, tune
from imgmaze.cli import app
from imgmaze.core.grid import Rect
from imgmaze.io.images.loading import load_image
from imgmaze.io.results.profiles import preset_names
from imgmaze.io.tables.matrices import matrix_csv
from imgmaze.tuning import fit, sweep, trials
from imgmaze.vision.colour.lab import distance, from_hex
from tests import dot_maps

NAMES = list(dot_maps.COLOURS)
USUAL = list(dot_maps.COLOURS.values())
PURPLE = "#8400a8"
TRUTH = dot_maps.planted()
MAP = dot_maps.draw(TRUTH)
PLAIN = Profile(grid=TRUTH.shape, water="none")


def run(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def profile_of(colours, tolerance=15.0, diameter=None, base=PLAIN):
    classes = tuple(
        DamageClass(name, (colour,), tolerance, name in NAMES[2:])
        for name, colour in zip(NAMES, colours, strict=True)
    )
    return replace(base, classes=classes, marker=Marker(diameter))


def recoloured(changes):
    fills = [changes.get(name, colour) for name, colour in dot_maps.COLOURS.items()]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(dot_maps, "COLOURS", dict(zip(NAMES, fills, strict=True)))
        return dot_maps.draw(TRUTH)


def a_dot(image, colour):
    """The (x, y) of a pixel near the top of some marker."""
    return tuple(np.argwhere((image == list(bytes.fromhex(colour[1:]))).all(axis=2))[0][::-1])


def summary(profile):
    return [(kind.name, kind.blocks) for kind in profile.classes]


@pytest.fixture(autouse=True)
def short_sweep(monkeypatch):
    """The full one is left to the tests of the real command and of the sheet."""
    monkeypatch.setattr(sweep, "FACTORS", (1.0,))


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Image.fromarray(MAP).save("map.png")
    return tmp_path


def test_alone_it_writes_what_calibration_learned(folder):
    command = [sys.executable, "-m", "imgmaze", "tune", "map.png", "--grid", "20"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    path = folder / "map_imgmaze" / "tuned.toml"
    assert "imgmaze extract map.png --profile" in done.stdout
    assert "# Tuned on map.png" in path.read_text()
    profile = read_profile(path)
    found = from_hex([kind.colours[0] for kind in profile.classes])
    assert distance(found, from_hex(USUAL)).max() < 2
    assert profile.marker.diameter == pytest.approx(11, abs=1)
    assert profile.water == "auto"
    assert np.array_equal(imgmaze.extract("map.png", profile=path).severity, TRUTH)
    assert load_image(path.with_name("tuned_sheet.png")).shape[1] > 1000
    assert run("extract", "map.png", "--profile", path).exit_code == 0
    assert path.is_file()


def test_an_edited_profile_is_kept_and_so_are_its_neighbours(folder):
    for name in ("a.toml", "b.toml", "a.toml"):
        assert run("tune", "map.png", "--out", name).exit_code == 0
    assert (folder / "b_sheet.png").is_file()
    edited = (folder / "a.toml").read_text() + "# mine\n"
    (folder / "a.toml").write_text(edited)
    refused = run("tune", "map.png", "--out", "a.toml")
    assert refused.exit_code == 1
    assert "--overwrite" in refused.stderr
    assert (folder / "a.toml").read_text() == edited
    assert run("tune", "map.png", "--out", "a.toml", "--overwrite").exit_code == 0


def test_a_new_class_blocks_unless_told_otherwise_and_says_so():
    image = recoloured({"red": PURPLE, "green": "#000000"})
    said = {"samples": {"ruined": a_dot(image, PURPLE)}, "colours": {"intact": "black"}}
    cautious = tune(image, profile=PLAIN, **said)
    assert summary(cautious.profile)[4:] == [("ruined", True), ("intact", True)]
    assert "'ruined', 'intact' block routes" in cautious.warnings[0]

    order = ["intact", "Yellow", "orange", "ruined"]
    told = tune(
        image, profile=PLAIN, classes=order, blocks={"intact": False, "RUINED": True}, **said
    )
    assert not told.warnings
    assert np.array_equal(told.extraction.severity, TRUTH)
    assert np.array_equal(told.extraction.cells.blocked, TRUTH >= 3)


def test_flags_reach_the_profile(folder):
    x, y = a_dot(MAP, USUAL[3])
    done = run(
        *("tune", "map.png", "--json", "--sample", f"red={x},{y}", "--colour", "red=#800000"),
        *("--color", "closed=#0000ff", "--passable", "closed,orange", "--block", "yellow"),
        *("--tolerance", "red=9", "--diameter", 10.5, "--shape", "disc", "--grid", "10x12"),
        *("--crop", "0,0,400,400", "--ignore", "0,0,9,9", "--water", "none", "--legend", "none"),
    )
    profile = read_profile(folder / "map_imgmaze" / "tuned.toml")
    assert summary(profile) == [
        ("green", False), ("closed", False), ("yellow", True), ("orange", False), ("red", True)
    ]  # fmt: skip
    assert profile.classes[-1] == DamageClass("red", (USUAL[3], "#800000"), 9, True)
    assert (profile.marker.diameter, profile.grid) == (10.5, (10, 12))
    assert (profile.crop, profile.ignore) == (Rect(0, 0, 400, 400), (Rect(0, 0, 9, 9),))
    assert (profile.water, profile.legend) == ("none", "none")
    assert json.loads(done.stdout)["profile"]["grid"] == [10, 12]


@pytest.mark.parametrize("side", [1, 24])
def test_one_flat_swatch_is_enough(side):
    swatch = np.full((side, side, 3), (0x84, 0, 0xA8), np.uint8)
    tuning = tune(swatch, samples={"red": (0, 0)})
    assert tuning.profile.grid == (70, 70)
    assert tuning.sheet().ndim == 3
    profile = replace(tuning.profile, grid=TRUTH.shape)
    assert np.array_equal(
        imgmaze.extract(recoloured({"red": PURPLE}), profile=profile).severity, TRUTH
    )


def test_an_opaque_swatch_finds_its_translucent_markers():
    image = recoloured({"red": "#ad59c5"})
    image[2:14, 2:40] = 0x84, 0, 0xA8
    tuning = tune(image, profile=PLAIN, samples={"red": (20, 8)})
    assert np.array_equal(tuning.extraction.severity, TRUTH)
    assert "were taken for red" in tuning.warnings[0]


@pytest.fixture(scope="module")
def town():
    return draw_map(size=(700, 560), seed=1, dots=700)


def test_a_legend_gives_the_classes_and_is_left_out(town):
    profile = Profile(legend="none", water="none")
    by_hue = tune(town.image, profile=profile, legend=town.legend)
    assert [kind.colours for kind in by_hue.profile.classes] == [(colour,) for colour in PALETTE]
    assert len(by_hue.extraction.dots) == len(town.xy)

    # Read as if the legend began with its worst class.
    blocks = {"a": True, "c": False, "d": False}
    named = tune(town.image, legend=town.legend, legend_names=["a", "-", "c", "d"], blocks=blocks)
    assert summary(named.profile) == [("d", False), ("c", False), ("a", True)]
    assert named.profile.classes[0].colours == (PALETTE[3],)
    with pytest.raises(ImgmazeError, match=r"4 swatches \(green #2e9e4b, .* but 2 names"):
        tune(town.image, legend=town.legend, legend_names=["a", "b"])


def test_mistaken_samples_are_warned_of():
    dot = a_dot(MAP, USUAL[3])
    corner = replace(PLAIN, crop=Rect(0, 0, 160, 160))
    tuning = tune(MAP, profile=corner, samples={"green": (5, 5), "orange": dot, "red": dot})
    for phrase in ("like the ground", "nearly the same colour", "green takes in the ground"):
        assert any(phrase in warning for warning in tuning.warnings)


SPOILED = {
    "colours reversed": profile_of(USUAL[::-1]),
    "colours absent": profile_of(["#0000ff", "#00ffff", "#ff00ff", "#400040"]),
    "tolerance too low": profile_of(["#50a030", "#f0e040", "#f0a030", "#c82020"], 2.0),
}


@pytest.mark.parametrize("severity", [True, False])
@pytest.mark.parametrize("fault", SPOILED)
def test_a_fit_repairs_a_bad_profile(fault, severity):
    manual = TRUTH if severity else walled(TRUTH >= 3, TRUTH < 0)
    tuning = tune(MAP, profile=SPOILED[fault], manual=manual, severity=severity)
    assert tuning.fit.before.agreement < 0.5
    assert tuning.fit.after.agreement == 1
    assert np.array_equal(tuning.extraction.severity, TRUTH)


def test_a_wrong_diameter_loses_no_dot_and_leaves_nothing_to_fit():
    tuning = tune(MAP, profile=profile_of(USUAL, diameter=30), manual=TRUTH, severity=True)
    assert tuning.fit.before.agreement == tuning.fit.after.agreement == 1
    assert np.array_equal(tuning.extraction.severity, TRUTH)


def test_a_fit_narrows_a_tolerance_that_takes_in_other_symbols():
    image = MAP.copy()
    shops = dot_maps.draw(np.where(np.roll(TRUTH, 1, 0) * (TRUTH == 0) > 1, 4, 0))
    image[(shops == (0xE6, 0, 0)).all(axis=2)] = 0xB0, 0x50, 0x50
    tuning = tune(image, profile=profile_of(USUAL, 58.0, 11), manual=TRUTH, severity=True)
    assert tuning.fit.before.invented > 0
    assert tuning.fit.after.cost == 0


def test_a_fit_finds_colours_that_calibration_would_not():
    blues = dict(zip(NAMES, ["#7fe0d0", "#41a6f4", "#2244cc", "#6a0a8a"], strict=True))
    tuning = tune(recoloured(blues), profile=PLAIN, manual=TRUTH, severity=True)
    assert tuning.fit.before.agreement == 0
    assert np.array_equal(tuning.extraction.severity, TRUTH)


def test_a_repaired_profile_carries_over_to_a_second_map(town, tmp_path):
    def as_jpeg(image):
        file = io.BytesIO()
        Image.fromarray(image).save(file, "JPEG", quality=85)
        return Image.open(file)

    bad = profile_of(PALETTE[::-1], 4.0, 16, base=Profile())
    tuning = tune(as_jpeg(town.image), profile=bad, manual=town.manual)
    tuning.save(tmp_path / "style.toml")
    second = draw_map(size=(700, 560), seed=2, dots=700)
    truth = np.bincount(second.rank)[1:]
    before = imgmaze.extract(as_jpeg(second.image), profile=bad)
    after = imgmaze.extract(as_jpeg(second.image), profile=tmp_path / "style.toml")
    assert before.cells.blocked[second.severity >= 3].mean() < 0.1
    assert after.cells.blocked[second.severity >= 3].mean() > 0.93
    found, learned = (
        np.bincount(result.dots.rank)[1:]
        for result in (after, imgmaze.extract(as_jpeg(second.image)))
    )
    assert found[2:] == pytest.approx(truth[2:], rel=0.02)
    # The matrix says nothing of these two, which must still come out as if learned on this map.
    assert found[:2] == pytest.approx(learned[:2], rel=0.02)


def test_a_manual_grid_may_cover_a_stated_part(folder):
    (folder / "corner.csv").write_bytes(matrix_csv(TRUTH[4:, 6:]))
    padded = np.zeros_like(TRUTH)
    padded[4:, 6:] = TRUTH[4:, 6:]
    (folder / "padded.csv").write_bytes(matrix_csv(padded))
    reports = [
        json.loads(
            run(
                *("tune", "map.png", "--grid", 20, "--colour", "red=blue", "--severity", "--json"),
                *("--manual", name, "--manual-part", part, "--fresh"),
            ).stdout
        )
        for name, part in (("corner.csv", "4,6"), ("padded.csv", "4,6,16,14"))
    ]
    assert reports[0] == reports[1]
    held_out, fitted = (reports[0]["fit"][side] for side in ("held_out", "fitted"))
    assert held_out["after"]["marked"] + fitted["after"]["marked"] == np.count_nonzero(padded)
    assert held_out["before"]["cost"] > held_out["after"]["cost"] == 0
    assert reports[0]["counts"]["dots"]["red"] == np.count_nonzero(TRUTH == 4)


def test_the_search_never_sees_held_out_cells_and_a_fit_that_fails_on_them_is_dropped():
    start = profile_of([*USUAL[:3], "#0000ff"], diameter=11)
    honest = tune(MAP, profile=start, manual=TRUTH, severity=True)
    held_out = honest.manual.held_out
    assert 0.25 < held_out.mean() < 0.4
    assert np.array_equal(held_out, held_out[::3, ::3].repeat(3, 0).repeat(3, 1)[:20, :20])

    contrary = np.where(held_out & (TRUTH == 4), 1, TRUTH)
    tuning = tune(MAP, profile=start, manual=contrary, severity=True)
    assert tuning.fit.rejected.invented == np.count_nonzero(contrary != TRUTH)
    assert tuning.fit.after == tuning.fit.before
    assert tuning.profile.classes == start.classes
    assert "did worse" in tuning.warnings[0]


@pytest.mark.parametrize(("damaged", "blocks"), [(0.4, True), (0.1, False)])
def test_missed_damage_weighs_more_than_invented(damaged, blocks):
    """Dull red markers just past the tolerance, only some of which the manual grid blocks."""
    dull = (TRUTH == 0) & (np.roll(TRUTH, 1, 0) > 0)
    image = MAP.copy()
    image[(dot_maps.draw(dull * 4) == (0xE6, 0, 0)).all(axis=2)] = 0xD0, 0x28, 0x28
    manual = TRUTH.copy()
    manual[dull] = 4 * (np.arange(dull.sum()) * 3 % 10 < 10 * damaged)
    start = profile_of(USUAL, 17.0, 10)
    assert not imgmaze.extract(image, profile=start).cells.blocked[dull].any()
    tuning = tune(image, profile=start, manual=manual, severity=True)
    assert (tuning.extraction.cells.blocked[dull].mean() > 0.5) == blocks


def test_an_unrelated_manual_grid_changes_nothing():
    unrelated = np.random.default_rng(0).permutation(TRUTH.ravel()).reshape(TRUTH.shape)
    start = profile_of(USUAL, diameter=11)
    tuning = tune(MAP, profile=start, manual=unrelated, severity=True)
    assert tuning.profile.classes == start.classes
    assert "No setting brings the map close" in tuning.warnings[0]


def test_water_that_only_the_manual_matrix_has_is_not_missed_damage():
    lake = np.zeros(TRUTH.shape, bool)
    lake[:, :2] = True
    tuning = tune(MAP, profile=PLAIN, manual=walled(TRUTH >= 3, lake))
    assert tuning.fit.before.cost == tuning.fit.fitted_before.cost == 0


@pytest.mark.parametrize("walls", ["edge", "enclose"])
def test_a_matrix_of_thin_walls_repairs_a_profile_too(walls):
    manual = imgmaze.extract(MAP, profile=replace(PLAIN, walls="edge")).matrix
    tuning = tune(MAP, profile=replace(SPOILED["colours reversed"], walls=walls), manual=manual)
    assert np.array_equal(tuning.extraction.severity, TRUTH)


def test_a_large_map_is_fitted_on_a_patch_and_judged_whole(monkeypatch):
    monkeypatch.setattr(trials, "LARGEST_PATCH", 300**2)
    tuning = tune(MAP, profile=SPOILED["colours reversed"], manual=TRUTH, severity=True)
    assert tuning.sweep.patch.width * tuning.sweep.patch.height <= 300**2
    assert tuning.profile.crop is None
    assert tuning.fit.after.marked + tuning.fit.fitted_after.marked == np.count_nonzero(TRUTH)
    assert np.array_equal(tuning.extraction.severity, TRUTH)


def test_a_fit_repeats_exactly_reports_progress_and_is_bounded():
    stages = []
    manual = np.where(np.eye(20, dtype=bool), 3, TRUTH)
    given = {"profile": SPOILED["colours absent"], "manual": manual, "severity": True}
    first = tune(MAP, progress=lambda *stage: stages.append(stage), **given)
    assert first.toml() == tune(MAP, **given).toml()
    shares = [done for stage, done in stages if stage == "Fitting"]
    assert shares == sorted(shares)
    assert 5 < len(set(shares)) <= fit.MOST_EFFORT


def test_the_sheet_shows_each_class_and_names_stay_text(monkeypatch):
    monkeypatch.undo()
    name = "<b>&[red]"
    tuning = tune(recoloured({"red": PURPLE}), profile=PLAIN, colours={name: PURPLE})
    sheet = tuning.sheet()
    for colour in (*USUAL[:3], PURPLE):
        assert (sheet == list(bytes.fromhex(colour[1:]))).all(axis=2).sum() > 2000
    assert name not in tuning._repr_html_()
    assert "&lt;b&gt;&amp;[red]" in tuning._repr_html_()
    assert tuning.sweep.dots[tuning.sweep.factors.index(1)][4] == np.count_nonzero(TRUTH == 4)


@pytest.mark.parametrize(
    ("flags", "code", "message"),
    [
        (["--sample", "red"], 2, "like red=410,233"),
        (["--sample", "red=nan,4"], 2, "like red=410,233"),
        (["--sample", "red=480,4"], 1, "480,4 lies outside the image, which is 480x480"),
        (["--colour", "red="], 2, "red=#e60000"),
        (["--colour", "none=blue"], 1, "reserved"),
        (["--block", "yelow"], 1, "did you mean yellow?"),
        (["--block", "red", "--passable", "Red"], 2, "--passable too"),
        (["--colour", "new=blue", "--classes", "green,red"], 1, "add it to --classes"),
        (["--tolerance", "red=0"], 1, "tolerance"),
        (["--legend", "0,0,400,12"], 1, "No swatch was found"),
        (["--legend", "900,0,40,40"], 1, "holds none of map.png"),
        (["--legend-names", "a,b"], 2, "--legend"),
        (["--severity"], 2, "--manual"),
        (["--out", "map.png"], 2, ".toml"),
        (["--profile", "calfier"], 1, "did you mean calfire?"),
        (["--manual", "hand.csv"], 1, "give --grid 20x20"),
        (["--manual", "hand.csv", "--manual-part", "60,0"], 1, "do not fit on the 70x70"),
        (["--manual", "hand.csv", "--manual-part", "0,0,5,5"], 1, "one of those shapes"),
        (["--manual", "blank.csv", "--grid", "20"], 1, "too little to fit to"),
        (["--manual", "hand.csv", "--grid", "20", "--severity"], 1, "seems to be transposed"),
    ],
)
def test_bad_input_gets_a_sentence_and_writes_nothing(folder, flags, code, message):
    (folder / "hand.csv").write_bytes(matrix_csv(TRUTH.T))
    (folder / "blank.csv").write_bytes(matrix_csv(TRUTH * 0))
    done = run("tune", "map.png", *flags)
    assert done.exit_code == code
    assert message in done.stderr
    assert not (folder / "map_imgmaze").exists()


@pytest.mark.parametrize("name", preset_names())
def test_each_preset_reads_a_map_in_its_colours(name):
    profile = replace(read_profile(name), grid=TRUTH.shape)
    worst = profile.classes[-4:]
    image = recoloured(
        {old: kind.colours[0] for old, kind in zip(NAMES[::-1], worst[::-1], strict=False)}
    )
    severity = imgmaze.extract(image, profile=profile).severity
    drawn = 4 - len(worst) < TRUTH
    assert np.array_equal(severity[drawn], TRUTH[drawn] + len(profile.classes) - 4)
    assert name in run("tune", "--help").stdout


def test_the_calfire_preset_reads_the_caldor_chart(shared):
    profile = replace(read_profile("calfire"), crop=Rect(104, 123, 634, 559))
    result = imgmaze.extract(shared / "gallery" / "caldor_dins_scatter.png", profile=profile)
    seen = {(583, 312): "no damage", (602, 425): "affected", (482, 541): "minor",
            (216, 531): "not reached", (533, 551): "destroyed"}  # fmt: skip
    for (x, y), name in seen.items():
        gaps = np.hypot(result.dots.x - x, result.dots.y - y)
        assert gaps.min() < 2
        assert profile.classes[result.dots.rank[gaps.argmin()] - 1].name == name
    # Two grey dots show. The edges of the black ones are grey too, and must not block.
    assert result.report()["counts"]["cells"]["not reached"] <= 2


def test_the_fema_preset_reads_the_laura_dashboard(shared):
    profile = replace(read_profile("fema"), crop=Rect(800, 32, 2060, 1910), water="none")
    path = shared / "gallery" / "laura_fema_dashboard_satellite.png"
    result = imgmaze.extract(path, profile=profile)
    dots = result.report()["counts"]["dots"]
    assert dots.pop("unknown") == 0
    assert min(dots.values()) > 25
    assert dots["no damage"] > dots["affected"] > dots["minor"] > dots["major"]
    assert not result.severity[14:36].any(axis=1)[4:].any()
    assert not any("no class" in warning for warning in result.warnings)


def test_one_click_on_an_icon_takes_in_its_darker_shades(shared):
    path, profile = shared / "maps" / "real_palisades.png", Profile(water="none")
    clicks = {"red": (1125, 213), "green": (714, 138)}
    sampled = tune(path, profile=profile, samples=clicks).report()["counts"]["dots"]
    learned = imgmaze.extract(path, profile=profile).report()["counts"]["dots"]
    for name in clicks:
        assert sampled[name] == pytest.approx(learned[name], rel=0.03)


def test_a_sample_of_the_wrong_dot_is_reported_and_leaves_the_other_classes_alone():
    result = tune(MAP, profile=PLAIN, colours={"red": USUAL[0]})
    assert result.warnings[0].startswith("The class red was given green")
    assert [bool(kind.colours) for kind in result.profile.classes] == [False, True, True, True]


def test_a_second_run_changes_only_what_it_is_asked_to(folder):
    run("tune", "map.png", "--grid", 20, "--colour", f"ruined={PURPLE}", "-o", "p.toml")
    first = read_profile("p.toml")
    assert [kind.assumed for kind in first.classes] == [True] * 4 + [False]
    run("tune", "map.png", "--block", "yellow", "-o", "p.toml")
    green, yellow, *rest = first.classes
    yellow = replace(yellow, blocks=True, assumed=False)
    assert read_profile("p.toml") == replace(first, classes=(green, yellow, *rest))


def test_a_class_that_a_fresh_run_drops_is_named_with_the_way_to_keep_it(folder):
    run("tune", "map.png", "--grid", 20, "--colour", f"ruined={PURPLE}", "-o", "p.toml")
    second = run("tune", "map.png", "--fresh", "--colour", "unknown=#808080", "-o", "p.toml")
    flags = " ".join(second.stderr.split()).split("tune again with: ")[1]
    third = run("tune", "map.png", "-o", "p.toml", *shlex.split(flags))
    assert "now lacks" not in third.stderr
    assert {"ruined", "unknown"} < {kind.name for kind in read_profile("p.toml").classes}
