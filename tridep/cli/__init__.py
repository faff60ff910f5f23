"""The command line: options in, API call, result out."""

from tridep.cli.run import main

__all__ = ["main"]
