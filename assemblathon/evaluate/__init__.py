"""From threads to the adjacency graph, its junctions and paths, and the metrics."""
