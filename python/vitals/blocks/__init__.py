"""GNU Radio blocks. They hold no maths, and get their chains from chain.py."""
