import re

import pytest
from PIL import Image, ImageDraw, features

from imgmaze.render import fonts

PAIRS = [
    ("人民医院", "协和医院"),
    ("पुरी", "पूरी"),
    ("บ้านดี", "บ้านดู"),
    ("مستشفى الأمل", "مستشفى العمل"),
]


@pytest.fixture(autouse=True)
def uncached_choices(monkeypatch):
    for name in ("_legible", "_font_for", "_usual"):
        monkeypatch.setattr(fonts, name, getattr(fonts, name).__wrapped__)


def drawn(text):
    picture = Image.new("RGB", (200, 40), "white")
    fonts.draw_text(ImageDraw.Draw(picture), (5, 20), text, 16, (0, 0, 0))
    return picture.tobytes()


@pytest.mark.parametrize("installed", [True, False])
def test_any_name_has_a_picture_of_its_own(monkeypatch, installed):
    if not installed:
        monkeypatch.setattr(fonts, "_find", lambda name: None)
    names = ["", "Łódź", "a\x00\n\udcff", "🏥", *(name for pair in PAIRS for name in pair)]
    assert len(set(map(drawn, names))) == len(names)


def test_without_a_font_a_name_is_a_number_that_the_note_explains(monkeypatch):
    monkeypatch.setattr(fonts, "_find", lambda name: None)
    (note,) = fonts.font_notes(["Café", "人民医院"])
    (number,) = re.findall(r"(#\d+) is", note)
    assert f"{number} is 人民医院" in note and "font" in note
    assert drawn("人民医院 (moved)") == drawn(f"{number} (moved)")


def test_letters_that_cannot_be_joined_are_not_drawn_apart(monkeypatch):
    monkeypatch.setattr(features, "check", lambda feature: False)
    assert "FriBiDi" in fonts.font_notes(["مستشفى"])[0]


@pytest.mark.parametrize("name", [pair[0] for pair in PAIRS[1:]])
def test_a_name_is_shaped_in_one_piece(name):
    if fonts.font_notes([name]):
        pytest.skip("needs a font for this script")
    assert [run for _, run in fonts._runs(name, 16, bold=True)] == [name]
