"""Recordings as the makers of radar kits save them."""
