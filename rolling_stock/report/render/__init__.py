"""Blocks to HTML, SVG, JSON and XLSX. Nothing here knows a section."""
