"""The `resettle` command. Each subcommand imports the engine when it runs, so help is quick."""

from engine.cli.root import main

__all__ = ["main"]
