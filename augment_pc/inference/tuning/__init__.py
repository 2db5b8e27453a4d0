"""Choosing how much to regularize: plans, scores and the search."""
