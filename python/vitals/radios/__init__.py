"""Radios that transmit a tone and receive its echo."""
