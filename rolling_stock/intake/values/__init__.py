"""A field's text to dates, numbers, kinds and statuses, each distinct value once."""
