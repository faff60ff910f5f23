"""Bytes to text, and text to lines. Blocks stay large, and an empty one stands for a pause."""

import codecs
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain

from tridep import limits
from tridep.errors import InputError, UsageError
from tridep.formats._conll import count_line_feeds

MARKS = {  # UTF-32's little-endian mark begins with UTF-16's
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}
PACKED = {
    b"PK\x03\x04": "a zip archive or an office document",
    b"\xd0\xcf\x11\xe0": "an office document",
    b"%PDF-": "a PDF document",
    b"\xfd7zXZ": "an xz archive",
    b"BZh91AY": "a bzip2 archive",
    b"\x28\xb5\x2f\xfd": "a zstd archive",
    b"\x89tridep\n": "a tridep model",
}
EVIDENCE_BYTES = 1 << 24  # that an encoding must decode, for a message to name it


def check_encoding(encoding: str | None) -> None:
    try:
        "a".encode("utf-8" if encoding is None else encoding)
    except (LookupError, ValueError, TypeError):
        raise UsageError(
            f"there is no text encoding {encoding!r}. Try utf-8, latin-1, cp1252 or gb18030."
        ) from None


def decode(blocks: Iterator[bytes], source: str, encoding: str | None) -> Iterator[str]:
    """The text with its line ends as they are. A byte-order mark wins over `encoding`."""
    head = b""
    for block in blocks:
        head += block
        if not any(mark.startswith(head) for mark in MARKS):
            break
    for signature, kind in PACKED.items():
        if head.startswith(signature):
            raise InputError(
                f"{source}, line 1: this is {kind}. Give a plain or gzipped text file."
            )
    mark = next(filter(head.startswith, MARKS), b"")
    codec = MARKS.get(mark) or encoding or "utf-8"
    decoder = codecs.getincrementaldecoder(codec)()
    line, last = 1, ""
    for data in chain([head[len(mark) :]], blocks, [None]):
        state = decoder.getstate()
        try:
            text = decoder.decode(data or b"", final=data is None)
            if codec != "utf-8":
                text.encode()  # a few codecs let half of a surrogate pair through
            fault = text.find("\0")
        except UnicodeError as error:
            decoder.setstate((b"", state[1]))
            decoder.errors = "ignore"
            text = ""
            if isinstance(error, UnicodeDecodeError):
                text = decoder.decode(error.object[: error.start])
            fault = (text + "\0").find("\0")
        line -= last == "\r" and text.startswith("\n")
        if fault >= 0:
            place = f"{source}, line {line + _line_ends(text[:fault])}"
            evidence = _evidence(state[0] + (data or b""), blocks)
            raise InputError(f"{place}: {_diagnose(evidence, codec, bool(mark))}")
        line += _line_ends(text)
        last = text[-1:] or last
        if text or data == b"":
            yield text


def _line_ends(text: str) -> int:
    return count_line_feeds(text) + (text.count("\r") - text.count("\r\n") if "\r" in text else 0)


def _evidence(data: bytes, blocks: Iterator[bytes]) -> bytes:
    """`data` and what follows it, up to a pause."""
    evidence = bytearray(data)
    with suppress(InputError):
        while len(evidence) < EVIDENCE_BYTES and (block := next(blocks, b"")):
            evidence += block
    return bytes(evidence)


def _diagnose(data: bytes, codec: str, marked: bool) -> str:
    from tridep.formats.guessing import is_mostly_utf8, likely_encodings

    if marked:
        return (
            f"the file is marked as {codec.upper()}, but is damaged here. Save it again as UTF-8."
        )
    if codecs.lookup(codec).name == "utf-8" and is_mostly_utf8(data):
        return "the UTF-8 text is damaged here. Mend it, or give another --encoding."
    guesses = [f"--encoding {name} ({word!r})" for name, word in likely_encodings(data).items()]
    if guesses:
        which = "whichever reads right" if guesses[1:] else "if that reads right"
        remedy = f"Give {' or '.join(guesses)}, {which}"
    elif b"\0" in data:
        return "there is a NUL byte, as in binary data. Give a text file, or its --encoding."
    else:
        remedy = "Give its --encoding"
    return f"this is not {codec.upper()} text. {remedy}, or save the file as UTF-8."


def line_blocks(blocks: Iterable[str], source: str) -> Iterator[str]:
    """Runs of whole lines, each line ending in LF."""
    rest, line, after_return = "", 1, False
    for block in blocks:
        if not block:
            yield ""
            continue
        text = block.removeprefix("\n") if after_return else block
        after_return = block.endswith("\r")
        if "\r" in text:
            text = text.replace("\r\n", "\n").replace("\r", "\n")
        end = text.rfind("\n") + 1
        if len(rest) + (text.find("\n") if end else len(text)) > limits.LINE_CHARACTERS:
            raise InputError(
                f"{source}, line {line}: the line is longer than the limit of "
                f"{limits.LINE_CHARACTERS:,} characters. For running text, give --input text."
            )
        if end:
            yield rest + text[:end]
            line += count_line_feeds(text)
            rest = ""
        rest += text[end:]
    if rest:
        yield rest + "\n"


def lines(blocks: Iterable[str], source: str) -> Iterator[str]:
    """Lines without their ends."""
    for block in line_blocks(blocks, source):
        yield from block.split("\n")[:-1]


def lines_and_pauses(blocks: Iterable[str], source: str) -> Iterator[tuple[int, str | None]]:
    """Lines with their numbers, and None in place of one where a pipe paused."""
    number = 0
    for block in line_blocks(blocks, source):
        for line in block.split("\n")[:-1]:
            number += 1
            yield number, line
        if not block:
            yield number, None


def overlong_word(forms: list[str]) -> str:
    """The complaint if one of `forms` is past the limit, or else nothing."""
    longest = max(map(len, forms), default=0)
    if longest <= limits.WORD_CHARACTERS:
        return ""
    return (
        f"a word has {longest:,} characters, past the limit of {limits.WORD_CHARACTERS:,}. "
        "Split it or remove it."
    )
