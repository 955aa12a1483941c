"""Score an assembly with no truth, from the k-mers of its reads."""
