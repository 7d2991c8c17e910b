"""One file for each thing that a depot hands over, and the verdict on its rows."""
