"""The Windows bundle and its trial under Wine. Standard library only, but for pefile, which the build fetches."""
