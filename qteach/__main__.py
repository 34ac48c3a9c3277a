"""`python -m qteach`."""

from qteach.cli import main

main()
