"""Results, tuning and uncertainty, written once for every likelihood and regularizer."""
