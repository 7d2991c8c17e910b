"""An import in steps: hand over files, see what they would do, answer questions, store."""
