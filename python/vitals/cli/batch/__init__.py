"""How the batch command finds its files, and shares them out."""
