"""Tables of text: their cells, layout, columns and times."""
