"""The jobs behind the public API: each takes paths, runs the stages and writes the outputs."""
