"""Fit uniform dots to a fraction of a pixel, even in piles."""
