"""Kinds of sequence, found from the truth's own bases, and an assembly's accuracy in each."""
