"""A scene for each special set-up."""
