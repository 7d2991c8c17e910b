"""Arrays in, frozen results out. Nothing here knows of railways, DuckDB or HTML."""
