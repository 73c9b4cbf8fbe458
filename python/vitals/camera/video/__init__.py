"""From video frames to the mean colours of regions."""
