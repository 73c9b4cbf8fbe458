"""Turns displacement into breaths, beats, rates and a state."""
