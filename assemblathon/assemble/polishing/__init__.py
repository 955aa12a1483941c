"""Check the scaffolds' bases against the reads, and mend their indels."""
