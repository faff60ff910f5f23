"""Which files of a folder are input, and what kind of input a file is."""

import codecs
import json
import os
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain

from tridep.errors import InputError, UsageError, warn
from tridep.formats import detection
from tridep.formats.decoding import check_encoding
from tridep.formats.files import DESCRIPTOR, STANDARD, FilePath, extension

TEXT, SPREADSHEETS = ("text", "lines"), ("csv", "tsv")
RECORDS, MARKUP = (*SPREADSHEETS, "parquet", "records", "array"), ("xml", "html", "markdown")
DOCUMENT_EXTENSIONS = {
    ".csv": "csv",
    ".parquet": "parquet",
    ".ndjson": "json",
    **dict.fromkeys((".xml", ".tei"), "xml"),
    **dict.fromkeys((".html", ".htm", ".xhtml"), "html"),
    **dict.fromkeys((".md", ".markdown"), "markdown"),
}
KNOWN_EXTENSIONS = {
    **detection.EXTENSIONS,
    **DOCUMENT_EXTENSIONS,
    **dict.fromkeys((".txt", ".text", ""), "text"),
    ".tsv": "tsv",
}
HTML_START = re.compile(r"\s*(?:<\?xml[^>]*>\s*)?<(?:!doctype\s+)?html\b", re.IGNORECASE)
XML_START = re.compile(r"\s*<(?:\?xml\s|TEI\b|teiCorpus\b)")
WORDS_KEY = re.compile(r'"words"\s*:\s*\[')
DECLARATION = re.compile(
    rb"""(?:\A<\?xml[^>]*?encoding|<meta[^>]*?charset)\s*=\s*["']?([-\w.]+)""", re.IGNORECASE
)
DECLARATION_BYTES = 4_096


def files_in(folder: str, input: str, output: FilePath | None) -> list[str]:
    """Those in and below `folder`, sorted. Hidden ones are left out, and so is the `output`."""
    found: list[str] = []
    own = output and os.path.realpath(output)
    for home, folders, names in os.walk(folder, onerror=_refuse_folder):
        for entries in (folders, names):
            paths = ((name, os.path.realpath(os.path.join(home, name))) for name in entries)
            entries[:] = [name for name, path in paths if name[0] != "." and path != own]
        found += (os.path.join(home, name) for name in names)
    if not found:
        raise InputError(f"the folder {folder} has no files. Check the path.")
    kinds = {path: KNOWN_EXTENSIONS.get(extension(path)) for path in sorted(found)}
    named = [path for path, kind in kinds.items() if kind == input and kind != "text"]
    files = named or [path for path, kind in kinds.items() if kind] or list(kinds)
    if others := sorted(set(kinds) - set(files)):
        warn(
            f"{folder}: left out {len(others):,} file{'s' * (len(others) > 1)} of another kind, "
            f"such as {others[0]}. Name a file to have it read."
        )
    return files


def is_regular(path: FilePath) -> bool:
    """Whether `path` can be read twice, unlike a pipe or another process's descriptor."""
    name = os.fspath(path)
    is_descriptor = name in (STANDARD, "/dev/stdin") or DESCRIPTOR.fullmatch(name)
    return os.path.isfile(name) and not is_descriptor


def _refuse_folder(error: OSError) -> None:
    raise InputError(f"cannot read {error.filename}: {error.strerror}. Check its permissions.")


def declared_encoding(blocks: Iterator[bytes], kind: str) -> tuple[str | None, Iterator[bytes]]:
    """The encoding that markup says it has, and `blocks` from their start again."""
    first, name = next(blocks, b""), None
    if match := DECLARATION.search(first, 0, DECLARATION_BYTES):
        with suppress(UsageError):
            check_encoding(match[1].decode())
            name = codecs.lookup(match[1].decode()).name
    if kind == "html" and name in ("iso8859-1", "ascii"):  # as the HTML standard says
        name = "cp1252"
    return name, chain([first], blocks)


def peek(blocks: Iterator[str]) -> tuple[str, Iterator[str]]:
    """The start of the text, as far as a line's end, and `blocks` from their start again."""
    seen, head = [], ""
    for block in blocks:
        seen.append(block)
        head = (head + block).lstrip()
        if "\n" in head or "\r" in head or len(head) > detection.HEAD_CHARACTERS:
            break
    return head, chain(seen, blocks)


def json_kind(head: str, has_text_field: bool) -> str:
    """`json` is sentences, as `--format json` writes them."""
    if head.startswith("["):
        return "json" if WORDS_KEY.search(head) and not has_text_field else "array"
    try:
        has_words = isinstance(json.JSONDecoder().raw_decode(head)[0]["words"], list)
    except (KeyError, TypeError):
        has_words = False
    except (ValueError, RecursionError):
        has_words = bool(WORDS_KEY.search(head)) or head.startswith('{"sent_id"')
    return "json" if has_words and not has_text_field else "records"


def markup_kind(head: str, has_elements: bool) -> str | None:
    """For input without a name that tells."""
    if HTML_START.match(head):
        return "html"
    return "xml" if XML_START.match(head) or (has_elements and head.startswith("<")) else None
