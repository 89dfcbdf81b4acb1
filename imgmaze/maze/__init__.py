"""Kruskal, Lee and A* on matrices. Knows nothing of pixels or files."""
