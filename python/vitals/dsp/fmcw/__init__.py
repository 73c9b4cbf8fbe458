"""From the beat signal of FMCW chirps to ranges."""
