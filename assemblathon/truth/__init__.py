"""The true genome as data: its sequences, the blocks that pair its haplotypes, and its features."""
