"""Counts over time: what is usual, and what has left it."""
