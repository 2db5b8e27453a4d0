"""From a file to a frame, and from there to a table."""
