"""What the log says happened, worked out once for all series. Every figure and every model reads it here."""
