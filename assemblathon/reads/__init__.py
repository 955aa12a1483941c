"""Sequencing reads, for all who work from them. Nothing here knows the truth."""
