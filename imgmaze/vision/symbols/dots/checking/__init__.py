"""Weed out false dots by a second view of the map, and say what stays in doubt."""
