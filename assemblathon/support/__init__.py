"""Plumbing with no biology in it: errors, files, threads, progress and the numba policy."""
