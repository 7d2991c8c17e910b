"""The Windows bundle and its trial under Wine. Standard library only."""
