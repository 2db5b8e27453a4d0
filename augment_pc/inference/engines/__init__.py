"""Ways to maximize a likelihood plus a penalty."""
