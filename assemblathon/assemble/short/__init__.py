"""From reads to a flattened unipath graph, at rising k."""
