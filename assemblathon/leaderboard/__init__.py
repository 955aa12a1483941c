"""Boards of entries, their ranks, and how sure those ranks are."""
