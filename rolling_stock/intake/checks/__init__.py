"""What a file says twice must agree."""
