"""Changing the settings and the series files through forms."""
