"""The command that builds a Gradescope autograder."""

import typer

commands = typer.Typer()
