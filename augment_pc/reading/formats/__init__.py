"""From bytes to a frame. Nothing here knows of games."""
