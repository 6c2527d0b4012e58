"""A recogniser's lattices and n-best lists, and words that come one at a time."""
