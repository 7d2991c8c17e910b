"""Failures and hours as rates and ratios."""
