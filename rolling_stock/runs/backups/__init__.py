"""A whole depot as one ZIP, and back."""
