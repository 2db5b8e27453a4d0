"""Covariates from a patsy formula."""
