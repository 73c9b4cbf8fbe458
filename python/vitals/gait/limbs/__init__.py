"""Follows a walker's knees, feet and hands."""
