"""People in front of a line of antennas."""
