"""Shows and stores records."""
