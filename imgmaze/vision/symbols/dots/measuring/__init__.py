"""Learn the markers' size, shape and colours from the map itself."""
