"""Positions on the Earth, in and out."""
