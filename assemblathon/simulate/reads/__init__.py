"""Simulated reads: libraries, the molecules in them, and the errors of the sequencer."""
