"""The temporary tables in which one file is taken apart, its limits and its problems."""
