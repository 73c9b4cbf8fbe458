"""Turns raw samples into slow complex channels."""
