"""Blocks that show or save records and samples."""
