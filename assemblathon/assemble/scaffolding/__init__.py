"""From contigs to scaffolds by read pairs: break misjoins, join, and close gaps. See `build.py`."""
