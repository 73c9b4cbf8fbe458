"""GNU Radio blocks. They wire stages together and hold no maths."""
