"""The built-in models and series. They use the public plugin API alone."""
