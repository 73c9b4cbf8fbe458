"""What must not reach a terminal, a log or a file as it was typed."""
