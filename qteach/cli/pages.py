"""Commands that write the feedback and the report."""

import typer

commands = typer.Typer()
