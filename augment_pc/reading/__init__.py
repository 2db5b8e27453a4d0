"""From a file or a frame to checked games or rankings."""
