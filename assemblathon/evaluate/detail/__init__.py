"""What figures and pages need of one assembly, beyond its score."""
