"""Front ends of radar modules with audio outputs."""
