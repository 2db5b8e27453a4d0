"""What single columns of a frame hold: names, results, dates and venues."""
