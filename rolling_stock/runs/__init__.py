"""One file or folder for each thing that a user does. The month's run is `orchestrator.py`."""
