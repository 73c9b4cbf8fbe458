"""Checks, which add findings to a measurement."""
