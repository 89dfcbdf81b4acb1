"""Find the symbols of each class, whatever their shape."""
