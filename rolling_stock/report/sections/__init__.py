"""What the report says, as blocks. Nothing here knows a file format."""
