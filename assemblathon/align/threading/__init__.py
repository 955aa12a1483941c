"""Threading: from seeds to the path that each record takes through both haplotypes."""
