"""Scaffolding by the likelihood of proximity-ligation pairs, after HiRise (Putnam et al.)."""
