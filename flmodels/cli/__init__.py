"""The command line: parse, call the library, print."""

from flmodels.cli.app import main

__all__ = ["main"]
