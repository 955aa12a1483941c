"""Simulated genomes and reads."""
