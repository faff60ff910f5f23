"""Checks on what a command will read, made before any work."""

import sys

from tridep.cli.messages import say
from tridep.errors import UsageError
from tridep.formats.decoding import check_encoding
from tridep.formats.files import STANDARD, check_readable


def check_inputs(*paths: str | None, encoding: str | None) -> None:
    check_encoding(encoding)
    if paths.count(STANDARD) > 1:
        raise UsageError("standard input (-) can be read only once. Name a file.")
    for path in paths:
        if path is not None:
            check_readable(path)
    if STANDARD in paths and sys.stdin.isatty():
        say("tridep: reading from the keyboard. End with Ctrl-D.")
