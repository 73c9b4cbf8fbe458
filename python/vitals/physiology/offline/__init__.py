"""What --offline adds: each second is revised from the later ones before it is decided."""
