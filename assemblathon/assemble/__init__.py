"""The bundled assembler. `pipeline.py` runs it, and docs/algorithms-assembler.md explains it."""
