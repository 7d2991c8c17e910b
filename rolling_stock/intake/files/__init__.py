"""Bytes to grids of text: CSV, workbooks, markup, archives, encodings."""
