"""Make a profile for a map from what it shows, what a person points at, and a manual grid."""

from imgmaze.tuning.job import tune
from imgmaze.tuning.result import Tuning

__all__ = ["Tuning", "tune"]
