"""Units that fail again and again: trends, and what a repair does."""
