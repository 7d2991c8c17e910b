"""Spellings to units, components and repairers."""
