"""Commands that hand work out and take it in."""

import typer

commands = typer.Typer()
