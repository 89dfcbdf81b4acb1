"""Turn a picture of a damage survey into a grid maze, and route relief through it."""

from imgmaze.version import __version__

__all__ = ["__version__"]
