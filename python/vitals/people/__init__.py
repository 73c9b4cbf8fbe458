"""Turns channels into one displacement per person."""
