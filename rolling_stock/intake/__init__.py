"""A user's file to clean records, plus the rows set aside and why."""
