"""Reads what a reference instrument recorded."""
