"""briefing.html: one self-contained file that prints on A4."""

from imgmaze.render.briefing.sheets import briefing_html

__all__ = ["briefing_html"]
