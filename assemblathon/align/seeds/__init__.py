"""Seeds: exact matches between a record and the truth, from which alignments grow."""
