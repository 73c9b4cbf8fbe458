"""A driver for each kind of radio."""
