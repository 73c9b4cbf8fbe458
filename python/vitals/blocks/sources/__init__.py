"""Blocks that give samples."""
