import dataclasses
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from imgmaze.core.errors import ImgmazeError
from imgmaze.core.grid import Rect
from imgmaze.core.profile import DEFAULT_CLASSES, CellSize, DamageClass, Marker, Profile
from imgmaze.io.results import profiles
from imgmaze.io.results.profile_fields import checked
from imgmaze.io.results.profiles import parse_profile, profile_toml, read_profile

FULL = Profile(
    classes=(
        DamageClass(
            'détruit "\\ 全壊', ("#800080", "#700070"), 0.1 + 0.2, True, "Détruit / 全壊", True
        ),
        DamageClass("red"),
    ),
    marker=Marker(9.123456789012345, "icon", "#000000", 0.0),
    legend="none",
    water="#aad3df",
    mask=Path("my mask.png").absolute(),
    crop=Rect(1, 2, 300, 400),
    ignore=(Rect(-5, 0, 10, 10), Rect(9, 9, 1, 1)),
    grid=(50, 80),
    cell_size=CellSize(1 / 3, "m"),
    rule="majority",
    walls="edge",
    unsurveyed="blocked",
    completion="paper",
    seed=2**40,
    solver="astar",
    snap=False,
    page=3,
    dpi=150.5,
    crs="EPSG:3857",
    bounds=(-1e-7, 2.0, 3.5, 1e22),
    control_points=Path("a.points").absolute(),
    world_file=Path("a.pgw").absolute(),
    made_for="1x1-0",
    page_layout="none",
    frames=(Rect(1, 2, 30, 40), Rect(40, 2, 30, 40)),
    blocks=('"Minor" damage', "#8400a8"),
    passable=("orange",),
    ocr_models=Path("models").absolute(),
)


def test_every_field_round_trips():
    assert all(
        getattr(FULL, f.name) != getattr(Profile(), f.name) for f in dataclasses.fields(FULL)
    )
    assert None not in dataclasses.astuple(FULL.marker)
    assert parse_profile(profile_toml(FULL, comment="two\nlines\x00")) == FULL
    assert parse_profile(profile_toml(Profile())) == Profile()


@given(st.floats(1e-9, 1e9), st.text(min_size=1).map(lambda name: f"a{name}z"))
def test_any_float_and_name_round_trip(number, name):
    profile = Profile(classes=(DamageClass(name, tolerance=number),), cell_size=CellSize(number))
    assert parse_profile(profile_toml(profile)) == profile


def test_named_tables_adjust_the_four_defaults():
    profile = parse_profile(
        "grid = 40\n[classes.Yellow]\nblocks = true\n"
        '[classes.gone]\ncolours = "purple"\nblocks = true'
    )
    green, _, orange, red = DEFAULT_CLASSES
    gone = DamageClass("gone", ("#800080",), blocks=True)
    classes = (green, DamageClass("yellow", blocks=True), orange, red, gone)
    assert profile == Profile(grid=(40, 40), classes=classes)


def test_a_list_replaces_them():
    profile = parse_profile('[[classes]]\nname = "green"\n[[classes]]\nname = "red"')
    assert profile.classes == (DEFAULT_CLASSES[0], DEFAULT_CLASSES[3])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("gird = 50", "unknown key gird; did you mean grid"),
        ("[classes.red]\ncolors = []", "classes.red.colors; did you mean colours"),
        ("[marker]\ngrid = 50", "marker.grid; move it above"),
        ("[classes.ornage]\ntolerance = 5", "'ornage'.*did you mean orange"),
        ("[classes.gone]\ncolours = ['#800080']", "add blocks = true"),
        ("[[classes]]\nblocks = true", r"classes\[1\].name is missing"),
        ("[[classes]]\nname = 'red'\n[[classes]]\nname = 'Red'", "used twice"),
        ("[classes.none]\nblocks = true", "reserved"),
        ("[classes.red]\ntolerance = nan", "tolerance must be a number above 0"),
        ("[classes.red]\ncolours = ['#12']", "must be a colour"),
        ("[classes.red]\nblocks = 'no'", "true or false"),
        ("classes = []", "1 to 100 classes"),
        ("rule = 'wrost'", 'rule must be "worst" or "majority"'),
        ("grid = [70, 5000]", "grid must be at most 4096"),
        ("grid = true", "grid must be a whole number"),
        ("crop = [0, 0, 0, 5]", "above 0"),
        ("format = 3\nnovelty = 1", "format 3.*upgrade"),
        ("\nwater = #aad3df", "line 2.*in quotes"),
        ("rule = \u201cworst\u201d", "straight quotes"),
        ("dpi = 1,5", "with a point"),
        ("", "is empty"),
    ],
)
def test_mistakes_are_named(text, message):
    with pytest.raises(ImgmazeError, match=rf"^p\.toml.*{message}"):
        parse_profile(text, "p.toml")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_any_unicode_and_windows_line_ends(tmp_path, encoding):
    path = tmp_path / "p.toml"
    path.write_bytes(profile_toml(FULL).replace("\n", "\r\n").encode(encoding))
    assert read_profile(path) == FULL


def test_paths_start_from_the_profile(tmp_path):
    (tmp_path / "p.toml").write_text('mask = "m.png"')
    assert read_profile(tmp_path / "p.toml").mask == tmp_path / "m.png"


def test_presets_are_found_by_name(tmp_path, monkeypatch):
    (tmp_path / "placards.toml").write_text("grid = 12")
    monkeypatch.setattr(profiles, "PRESETS", tmp_path)
    assert read_profile("Placards").grid == (12, 12)
    with pytest.raises(ImgmazeError, match="did you mean placards"):
        read_profile("placard")


def test_profiles_built_in_python_are_checked_and_tidied():
    tidy = checked(Profile(grid=30, crop=(0, 0, 5, 5), water="Blue", cell_size="2km"))
    assert (tidy.grid, tidy.crop.width, tidy.water) == ((30, 30), 5, "#0000ff")
    assert tidy.cell_size == CellSize(2000, "m")
    with pytest.raises(ImgmazeError, match="walls must be"):
        checked(Profile(walls="thick"))
