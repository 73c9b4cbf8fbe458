"""Blocks that turn samples into other samples, or into records."""
