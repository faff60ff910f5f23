"""From a path to sentences, whatever the format."""

import os
from collections.abc import Iterable, Iterator

from tridep.errors import InputError, UsageError
from tridep.formats.conll import conll_batches
from tridep.formats.decoding import check_encoding, decode, lines_and_pauses
from tridep.formats.detection import EXTENSIONS, detect
from tridep.formats.documents.comments import followed
from tridep.formats.faults import OnFault, refuse
from tridep.formats.files import STANDARD, FilePath, byte_blocks, extension, path_text, source_name
from tridep.formats.items import unbatched
from tridep.formats.json_lines import read_json
from tridep.formats.text import read_lines, read_text, token_batches
from tridep.kernels.sentence_batch import SentenceBatch
from tridep.sentence import PAUSE, Passage, Sentence

INPUTS = ("auto", "text", "lines", "tokens", "conllu", "conllx", "brackets", "json")


def read(path: FilePath, *, input: str = "auto", encoding: str | None = None) -> list[Sentence]:
    """The sentences of a treebank in CoNLL-U, CoNLL-X, brackets or JSON, gzipped or not.

    `input="tokens"` reads one tokenised sentence a line. The path `-` is standard input.
    """
    return list(stream_treebank(path, input=input, encoding=encoding))


def stream(
    path: FilePath, *, input: str = "auto", encoding: str | None = None
) -> Iterator[Sentence | Passage]:
    """Lazily, the sentences of a treebank or the passages of a text."""
    found, blocks = open_input(path, input, encoding)
    yield from read_blocks(blocks, found, source_name(path))


def stream_treebank(
    path: FilePath, *, input: str = "auto", encoding: str | None = None, on_fault: OnFault = refuse
) -> Iterator[Sentence]:
    """The lazy form of `read`. If `on_fault` returns, reading goes on after the fault."""
    found, blocks = open_input(path, input, encoding)
    source = source_name(path)
    refuse_text(blocks, found, source)
    yield from followed(read_blocks(blocks, found, source, on_fault))


def read_parses(path: FilePath, encoding: str | None) -> list[Sentence]:
    """`read`, for a parser's output. Where it wrote `(())`, the sentence has no words."""
    from tridep.formats.brackets import read_numbered

    (found, blocks), source = open_input(path, "auto", encoding), source_name(path)
    refuse_text(blocks, found, source)
    if found != "brackets":
        return list(followed(read_blocks(blocks, found, source)))
    items = read_numbered(lines_and_pauses(blocks, source), source, refuse, may_have_failures=True)
    return [item for item in items if isinstance(item, Sentence)]


def treebank_files(paths: Iterable[FilePath]) -> list[str]:
    """`paths`, with the treebank files in and below each folder in its place, sorted."""
    files = []
    for path in map(path_text, paths):
        files += _in_folder(path) if path != STANDARD and os.path.isdir(path) else [path]
    return files


def _in_folder(folder: str) -> list[str]:
    """Those with a treebank's extension, or else the JSON files, or else all that are visible."""
    found = []
    for home, folders, names in os.walk(folder):
        folders[:] = [name for name in folders if not name.startswith(".")]
        found += [os.path.join(home, name) for name in names if not name.startswith(".")]
    if not found:
        raise InputError(f"the folder {folder} has no files. Check the path.")
    known = [path for path in found if extension(path) in EXTENSIONS]
    return sorted([p for p in known if EXTENSIONS[extension(p)] != "json"] or known or found)


def refuse_text(blocks: Iterator[str], found: str, source: str) -> None:
    if found in ("text", "lines") and any(block.strip() for block in blocks):
        raise InputError(
            f"{source}, line 1: this is plain text, not a treebank in CoNLL-U, CoNLL-X, brackets "
            "or JSON. `tridep parse` turns text into trees."
        )


def check_input(input: str) -> None:
    if input not in INPUTS:
        raise UsageError(f"--input must be one of {', '.join(INPUTS)}, not {input!r}.")


def open_input(path: FilePath, input: str, encoding: str | None) -> tuple[str, Iterator[str]]:
    """The format of `path`, and its text in blocks."""
    check_input(input)
    check_encoding(encoding)
    blocks = decode(byte_blocks(path), source_name(path), encoding)
    return detect(blocks, extension(path)) if input == "auto" else (input, blocks)


def read_blocks(
    blocks: Iterator[str], input: str, source: str, on_fault: OnFault = refuse
) -> Iterator[Sentence | Passage]:
    return (item for item in read_with_pauses(blocks, input, source, on_fault) if item is not PAUSE)


def read_with_pauses(
    blocks: Iterator[str], input: str, source: str, on_fault: OnFault = refuse
) -> Iterator[Sentence | Passage]:
    """The items, and a PAUSE wherever a pipe had nothing more to give."""
    return unbatched(read_in_batches(blocks, input, source, on_fault))


def read_in_batches(
    blocks: Iterator[str], input: str, source: str, on_fault: OnFault = refuse
) -> Iterator[SentenceBatch | Sentence | Passage]:
    """`read_with_pauses`, with sentences left in the batches that they were read in."""
    match input:
        case "text":
            return read_text(blocks)
        case "lines":
            return read_lines(blocks, source)
        case "tokens":
            return token_batches(blocks, source, on_fault)
        case "json":
            return read_json(blocks, source, on_fault)
        case "brackets":
            from tridep.formats.brackets import read_numbered

            return read_numbered(lines_and_pauses(blocks, source), source, on_fault)
        case _:
            return conll_batches(blocks, source, on_fault)
