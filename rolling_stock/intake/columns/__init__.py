"""Flat tables to fields: which tables are read, and which column holds what."""
