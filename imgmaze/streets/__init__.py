"""Shortest routes along streets, which are closed wherever they touch a blocked cell."""
