"""The benchmark folder: manifest, truth and cache."""
