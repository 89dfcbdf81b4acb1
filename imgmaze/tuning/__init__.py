"""Make a profile for a map from what it shows, what a person points at, and a manual grid."""
