"""Read the legend: its swatches, their words, and what those say of damage."""

from imgmaze.vision.legend.bars import Ramp, find_ramps
from imgmaze.vision.legend.finding import read_keys
from imgmaze.vision.legend.grading import GradedKey

__all__ = ["GradedKey", "Ramp", "find_ramps", "read_keys"]
