"""Abilities that change: games by period, their fit, and forecasts from earlier cuts."""
