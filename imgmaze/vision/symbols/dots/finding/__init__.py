"""Find markers of a known form, even in piles, and leave out charts and roads."""
