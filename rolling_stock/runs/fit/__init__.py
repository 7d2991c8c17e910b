"""Fitting life distributions to a table of lives."""
