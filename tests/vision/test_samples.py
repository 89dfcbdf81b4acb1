"""A marker's colour and place are taken from its own paint, whatever its build."""

import cv2
import numpy as np
import pytest
from PIL import Image, ImageDraw

from imgmaze.vision.colour.lab import to_hex
from imgmaze.vision.symbols.paintwork import Centres, Paintwork
from imgmaze.vision.symbols.samples import markers_on


def marker_in(image, paint, width, drop=0.0):
    """One in the middle, of which the network is sure."""
    centres = Centres(*np.array([[40.5], [40.5], [width], [drop], [0.9]]))
    work = Paintwork(1.0, image, paint, np.zeros_like(paint), centres)
    return markers_on(work, np.ones(paint.shape, bool))


def test_a_large_thin_ring_has_the_colour_of_its_rim():
    image, paint = np.full((80, 80, 3), 20, np.uint8), np.zeros((80, 80), np.uint8)
    cv2.circle(paint, (40, 40), 12, 70, cv2.FILLED)  # The network wavers over its inside.
    cv2.circle(paint, (40, 40), 12, 250, 2)
    cv2.circle(image, (40, 40), 12, (245, 133, 24), 2)
    assert to_hex(marker_in(image, paint, width=20)[1][0]) == "#f58518"


@pytest.mark.parametrize(("below", "is_pin"), [(11, False), (18, True)])
def test_a_glow_that_sags_a_little_is_no_pin(below, is_pin):
    paint = np.zeros((80, 80), np.uint8)
    paint[31 : 41 + below, 31:50] = 250
    centres, _ = marker_in(np.zeros((80, 80, 3), np.uint8), paint, width=15, drop=0.8)
    assert (centres.drop[0] > 0) == is_pin


def test_pins_that_the_network_does_not_know_are_told_by_their_tails():
    x, y = 30 + 40.0 * np.arange(10), np.full(10, 30.0)
    picture = Image.new("L", (440, 80))
    for at in x:
        ImageDraw.Draw(picture).circle((at, 30), 6, 255)
        ImageDraw.Draw(picture).polygon([(at - 5, 33), (at + 5, 33), (at, 43)], 255)
    paint, ones = np.array(picture), np.ones(10)
    centres = Centres(x, y, 13 * ones, np.where(x < 140, 0.6, 0.4), 0.8 * ones)
    work = Paintwork(1, np.zeros((80, 440, 3), np.uint8), paint, 0 * paint, centres)
    found = markers_on(work, paint < 256)[0]
    assert found.y + found.drop * found.width == pytest.approx(43 * ones, abs=2.5)
