"""Pairing the two haplotypes of a truth, base for base."""
