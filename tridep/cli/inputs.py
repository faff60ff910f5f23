"""What commands read."""

import os
import re
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any, TypeVar

from tridep.cli.messages import say
from tridep.errors import InputError, UsageError
from tridep.formats.decoding import check_encoding, line_blocks
from tridep.formats.documents.corpus import Corpus
from tridep.formats.documents.kinds import MARKUP, RECORDS, is_regular
from tridep.formats.files import STANDARD, FilePath, check_readable, output_errors
from tridep.formats.items import unbatched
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


def check_corpus(corpus: Corpus, output: str, *side_files: str | None) -> None:
    """`check_inputs`. Records and markup would be lost under their own parse, unlike a treebank."""
    check_inputs(*corpus.files, *side_files, encoding=corpus.encoding)
    if output != STANDARD and os.path.isfile(output):
        for path in filter(is_regular, corpus.files):
            if os.path.samefile(path, output) and corpus.open(path).kind in (*RECORDS, *MARKUP):
                protect([path], "the input", output)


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


def live_items(corpus: Corpus) -> Iterator[Any]:
    """Its sentences and passages."""
    return answering(unbatched(corpus.items()))


def answering(items: Iterable[T]) -> Iterator[T]:
    """Whoever waits at the other end of a pipe gets the answers before more is read."""
    for item in items:
        yield item
        if item is PAUSE and sys.stdout:  # by now, all that came before has been written
            with output_errors(STANDARD):
                sys.stdout.flush()


def numbered_ids(corpus: Corpus) -> Iterator[str]:
    """A quick look ahead for the ids that a made one could repeat. A pipe allows none."""
    for path in filter(is_regular, corpus.files):
        with suppress(InputError):  # which the real reading will meet in its turn
            file = corpus.open(path)
            if file.kind in ("conllu", "conllx", "json"):
                for block in line_blocks(file.blocks, path):
                    yield from SENT_ID.findall(block)
