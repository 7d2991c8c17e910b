"""One import: the files named, through intake, into the store, with its account."""
