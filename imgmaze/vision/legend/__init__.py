"""Read the legend: its swatches, their words, and what those say of damage."""

from imgmaze.vision.legend.finding import read_keys
from imgmaze.vision.legend.grading import GradedKey

__all__ = ["GradedKey", "read_keys"]
