"""A radar's calibrations: how each is measured, and its file."""
