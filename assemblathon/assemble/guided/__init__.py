"""Reference-guided assembly. The guide proposes; only reads supply bases."""
