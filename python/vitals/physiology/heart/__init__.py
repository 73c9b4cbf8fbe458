"""Beats and the heart rate."""
