"""Find a map's water."""
