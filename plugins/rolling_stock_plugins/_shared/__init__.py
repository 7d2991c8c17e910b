"""What several built-in models share, and the core has no use for. It is no part of the public API."""
