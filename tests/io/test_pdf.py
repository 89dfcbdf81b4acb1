import numpy as np
import pytest

from imgmaze.io.images.loading import load_picture
from tests.pdfs import write_pdf

WORDS = """
BT /F 10 Tf 20 150 Td (Major damage) Tj 85 0 Td (Destroyed) Tj ET
BT /F 10 Tf 0 1 -1 0 260 40 Tm (4766000) Tj ET
BT /F 10 Tf 20 60 Td (Covered) Tj ET 1 g 10 50 80 25 re f 0 g
BT /F 10 Tf 3 Tr 20 150 Td (Unseen) Tj ET
"""


@pytest.mark.parametrize("entries", ["", "/Rotate 90", "/Rotate 180 /CropBox [10 20 280 180]"])
def test_visible_text_comes_in_runs_that_lie_on_their_ink(tmp_path, entries):
    picture = load_picture(write_pdf(tmp_path / "a.pdf", WORDS, entries))
    assert {line.words for line in picture.text} == {"Major damage", "Destroyed", "4766000"}
    ink = picture.pixels[..., 0] < 128
    for line in picture.text:
        assert ink[line.box.slices].mean() > 0.08
        ink[line.box.slices] = False
    assert not ink.any()


def test_a_page_in_large_units_is_drawn_at_its_real_size(tmp_path):
    path = write_pdf(tmp_path / "a.pdf", "0 0 36 48 re f", "/UserUnit 4", size=(72, 48))
    pixels = load_picture(path, dpi=150).pixels
    assert pixels.shape == (400, 600, 3)
    assert np.array_equal(pixels[200, [298, 302], 0], [0, 255])
