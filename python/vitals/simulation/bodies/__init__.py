"""People who sit or stand."""
