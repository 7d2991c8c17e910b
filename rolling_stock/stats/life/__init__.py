"""Laws fitted to samples of lives, with their intervals and tests."""
