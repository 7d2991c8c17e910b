"""From a railway depot's repair log to its monthly reliability report."""
