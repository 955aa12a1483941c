"""The bundled assembler: reads to a unipath graph, and the graph's edges to scaffolds."""
