"""Grids to named columns: headers, vocabulary, the mapping."""
