"""Opening a depot's work: its folder and its settings."""
