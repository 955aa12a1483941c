"""Find each annotated gene in an assembly, and tell whether it still codes."""
