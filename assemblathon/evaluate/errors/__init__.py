"""Every error of an assembly in one list: its address on the truth, and why it happened."""
