"""Records, units and errors, which every other folder shares."""
