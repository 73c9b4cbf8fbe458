"""Simulated people, rooms and radars."""
