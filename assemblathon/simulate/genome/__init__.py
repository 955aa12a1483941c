"""Evolve a root genome down a tree, keeping its annotations and its history."""
