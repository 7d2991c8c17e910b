"""Translatable text, catalogues and formats."""
