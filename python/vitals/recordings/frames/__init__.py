"""What the files of sweeps, chirps and range profiles share."""
