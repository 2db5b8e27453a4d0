"""How well an estimate is known: its covariance, the bootstrap and the posterior."""
