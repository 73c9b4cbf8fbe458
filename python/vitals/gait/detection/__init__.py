"""Finds walkers and people who stand, and follows their torsos."""
