"""Find the map on the page."""

from imgmaze.vision.page.covers import find_covers
from imgmaze.vision.page.finding import Page, find_page

__all__ = ["Page", "find_covers", "find_page"]
