"""Threading records through a truth, and aligning its two haplotypes to each other."""
