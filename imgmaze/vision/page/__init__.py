"""Find the map on the page."""

from imgmaze.vision.page.finding import Page, find_page

__all__ = ["Page", "find_page"]
