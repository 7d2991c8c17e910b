"""From the files that stand to the records that stand."""
