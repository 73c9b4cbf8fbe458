"""Breaths and the breathing rate."""
