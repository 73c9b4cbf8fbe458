"""From channels to a trace for each person who may be there."""
