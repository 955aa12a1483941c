"""The metrics, one family to a module."""
