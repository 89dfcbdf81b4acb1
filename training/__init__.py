"""Makes the two networks that imgmaze ships, from pictures that it draws itself."""
