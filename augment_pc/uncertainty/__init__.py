"""How well an estimate is known: its covariance, and the bootstrap."""
