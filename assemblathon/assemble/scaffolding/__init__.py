"""From contigs to finished scaffolds: break, join, close gaps, and check the bases."""
