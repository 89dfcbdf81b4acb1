"""The shared nouns: grid, matrix, profile, places and errors."""
