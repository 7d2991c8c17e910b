"""The DuckDB file itself: its format and its faults."""
