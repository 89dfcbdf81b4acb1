"""From pixels to dots, legends and water. Knows nothing of mazes or files."""
