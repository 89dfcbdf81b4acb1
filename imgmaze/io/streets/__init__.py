"""Street files: OpenStreetMap extracts, and lines as GIS programs save them."""
