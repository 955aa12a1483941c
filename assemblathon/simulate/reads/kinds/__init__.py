"""A module for each kind of library, with its settings and its planning. See `../kind.py`."""
