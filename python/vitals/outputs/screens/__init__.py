"""Records on a terminal, or in a window."""
