"""Sequences and annotations: readers, writers, base codes, k-mers and intervals."""
