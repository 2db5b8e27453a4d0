"""From an objective to an estimate, its tuning and its uncertainty."""
