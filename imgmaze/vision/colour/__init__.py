"""Compare, group and name colours. Every stage uses these."""
