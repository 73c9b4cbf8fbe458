"""Front ends of radars that measure range."""
