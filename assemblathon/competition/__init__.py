"""Competitions: their plans, and running other people's programs within limits."""
