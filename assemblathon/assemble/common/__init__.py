"""What every stage shares: the run and its folder, the layout, and the files that are written."""
