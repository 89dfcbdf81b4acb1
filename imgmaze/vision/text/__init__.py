"""Read the words that a sheet prints."""

from imgmaze.vision.text.reader import TextReader

__all__ = ["TextReader"]
