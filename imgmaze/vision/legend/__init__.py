"""Read the legend: its swatches, their words, and what those say of damage."""

from imgmaze.vision.legend.bars import Ramp, find_ramps
from imgmaze.vision.legend.finding import read_keys
from imgmaze.vision.legend.grading import GradedKey
from imgmaze.vision.legend.panels import panel_under

__all__ = ["GradedKey", "Ramp", "find_ramps", "panel_under", "read_keys"]
