"""Compares records with a reference instrument."""
