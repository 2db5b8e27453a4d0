"""The terms whose sum is the linear predictor."""
