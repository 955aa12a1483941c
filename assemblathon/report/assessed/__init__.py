"""What `assess -o` writes."""
