"""Matrices and lists of places, in and out."""
