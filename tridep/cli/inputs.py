"""What commands read."""

import sys
from collections.abc import Iterable, Iterator

from tridep.cli.messages import say
from tridep.errors import UsageError
from tridep.formats.decoding import check_encoding
from tridep.formats.files import STANDARD, check_readable, output_errors, source_name
from tridep.formats.reading import open_input, read_with_pauses
from tridep.sentence import PAUSE, Passage, Sentence


def check_inputs(*paths: str | None, encoding: str | None) -> None:
    """Find before any work what would stop it."""
    check_encoding(encoding)
    if paths.count(STANDARD) > 1:
        raise UsageError("standard input (-) can be read only once. Name a file.")
    for path in paths:
        if path is not None:
            check_readable(path)
    if STANDARD in paths and sys.stdin.isatty():
        say("tridep: type the input. A blank line ends a paragraph, and Ctrl-D ends it all.")


def live_items(
    files: Iterable[str], input: str, encoding: str | None
) -> Iterator[Sentence | Passage]:
    """The items of `files`. Whoever waits at the other end of a pipe first gets the answers."""
    for path in files:
        found, blocks = open_input(path, input, encoding)
        for item in read_with_pauses(blocks, found, source_name(path)):
            yield item
            if item is PAUSE and sys.stdout:  # by now, all that came before has been written
                with output_errors(STANDARD):
                    sys.stdout.flush()
