"""`python -m assemblathon`."""

from assemblathon.cli.main import main

main()
