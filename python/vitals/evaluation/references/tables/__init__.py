"""Tables that are no plain table of samples."""
