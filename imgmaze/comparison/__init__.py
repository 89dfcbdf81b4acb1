"""The comparing job: an automatic grid against a manual one, cell by cell and route by route."""

from imgmaze.comparison.alignment import Misalignment
from imgmaze.comparison.job import compare
from imgmaze.comparison.result import Comparison
from imgmaze.comparison.routes import Crossings, RouteChanges, RoutePair
from imgmaze.comparison.scores import Score
from imgmaze.core.differences import Differences

__all__ = [
    "Comparison",
    "Crossings",
    "Differences",
    "Misalignment",
    "RouteChanges",
    "RoutePair",
    "Score",
    "compare",
]
