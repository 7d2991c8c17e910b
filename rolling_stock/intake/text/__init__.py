"""What one cell or header says, whatever its column: a date, a number, a status, the words of a header."""
