"""Files that hold named arrays, or other files."""
