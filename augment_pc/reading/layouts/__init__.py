"""From a frame to games or rankings, one module for each layout."""
