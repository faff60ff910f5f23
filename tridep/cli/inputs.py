"""What commands read."""

import os
import re
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from typing import Any, TypeVar

from tridep.cli.messages import say
from tridep.errors import InputError, UsageError
from tridep.formats.decoding import check_encoding, line_blocks
from tridep.formats.files import STANDARD, FilePath, check_readable, output_errors, source_name
from tridep.formats.reading import as_document, open_input, read_in_batches, read_with_pauses
from tridep.formats.skipping import read_sound
from tridep.sentence import PAUSE

SENT_ID = re.compile(r'sent_id(?:\s*=|":)\s*"?([0-9]+)')  # in CoNLL-U or JSON
T = TypeVar("T")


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


def protect(
    paths: Iterable[FilePath | None], what: str, output: str, flag: str = "--output"
) -> None:
    """Refuse an output that is one of `paths`, under whatever name."""
    if output == STANDARD or not os.path.isfile(output):
        return
    for path in filter(None, paths):
        with suppress(OSError, ValueError):
            found = os.fstat(sys.stdin.fileno()) if path == STANDARD else os.stat(path)
            if os.path.samestat(found, os.stat(output)):
                raise UsageError(f"{flag} would overwrite {what} {output}. Choose another name.")


def live_items(
    files: Sequence[str],
    input: str,
    encoding: str | None,
    *,
    skip_bad: bool = False,
    need_trees: bool = False,
    in_batches: bool = False,
) -> Iterator[Any]:
    """The sentences and passages of `files`. Each of several texts is a document."""
    read = read_in_batches if in_batches else read_with_pauses
    for path in files:
        (found, blocks), source = open_input(path, input, encoding), source_name(path)
        items = (
            read_sound(blocks, found, source, need_trees)
            if skip_bad
            else read(blocks, found, source)
        )
        yield from answering(as_document(items, source) if files[1:] else items)


def answering(items: Iterable[T]) -> Iterator[T]:
    """Whoever waits at the other end of a pipe gets the answers before more is read."""
    for item in items:
        yield item
        if item is PAUSE and sys.stdout:  # by now, all that came before has been written
            with output_errors(STANDARD):
                sys.stdout.flush()


def numbered_ids(files: Iterable[str], input: str, encoding: str | None) -> Iterator[str]:
    """A quick look ahead for the ids that a made one could repeat. A pipe allows none."""
    for path in files:
        if path != STANDARD and os.path.isfile(path) and not path.startswith(("/dev/", "/proc/")):
            with suppress(InputError):  # which the real reading will meet in its turn
                found, blocks = open_input(path, input, encoding)
                if found in ("conllu", "conllx", "json"):
                    for block in line_blocks(blocks, path):
                        yield from SENT_ID.findall(block)
