"""Text to dates, numbers, units and kinds. `*_text` reads one cell, and `*_columns` a whole column."""
