"""Likelihoods of the real results. None of them knows about regularizers."""
