"""A frame read into games or rankings. Each layout has a module, and `choice` lists them."""
