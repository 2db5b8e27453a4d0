"""Links, model matrices, curvature and solvers. Nothing here knows of games."""
