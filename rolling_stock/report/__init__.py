"""Blocks to HTML, JSON and XLSX, with charts and translations."""
