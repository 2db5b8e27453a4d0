"""Results as the user holds them, turned into checked arrays."""
