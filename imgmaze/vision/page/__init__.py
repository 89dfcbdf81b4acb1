"""Find the map on the page."""

from imgmaze.vision.page.covers import find_covers
from imgmaze.vision.page.finding import Page, find_page
from imgmaze.vision.page.margins import (
    lettered_parts,
    widened,
    without_bar,
    without_locators,
    without_tables,
)
from imgmaze.vision.page.overlooked import with_overlooked

__all__ = [
    "Page",
    "find_covers",
    "find_page",
    "lettered_parts",
    "widened",
    "with_overlooked",
    "without_bar",
    "without_locators",
    "without_tables",
]
