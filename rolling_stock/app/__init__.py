"""The local web page over the runs. Its routes are internal, and may change in any release."""
