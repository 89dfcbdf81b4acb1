"""Read the legend: its swatches, their words, and what those say of damage."""

from imgmaze.vision.legend.finding import read_keys
from imgmaze.vision.legend.grading import GradedKey
from imgmaze.vision.legend.panels import panel_under
from imgmaze.vision.legend.ramps import Ramp, find_ramps

__all__ = ["GradedKey", "Ramp", "find_ramps", "panel_under", "read_keys"]
