"""Bytes to text, and text to lines. Blocks stay large, and an empty one stands for a pause."""

import codecs
from collections.abc import Iterable, Iterator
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
TRIAL_BYTES = 1 << 22  # that must be valid UTF-8, for --encoding not to apply


def check_encoding(encoding: str | None) -> None:
    try:
        "a".encode("utf-8" if encoding is None else encoding)
    except (LookupError, ValueError, TypeError):
        raise UsageError(
            f"there is no text encoding {encoding!r}. Try utf-8, latin-1, cp1252 or gb18030."
        ) from None


def decode(blocks: Iterator[bytes], source: str, encoding: str | None) -> Iterator[str]:
    """The text with its line ends as they are. `encoding` is for a file that is not UTF-8."""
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
    blocks = chain([head[len(mark) :]], blocks)
    codec, line, last = "", 1, ""
    for name, data in _with_codec(blocks, MARKS.get(mark), encoding):
        if name != codec:
            codec, decoder = name, codecs.getincrementaldecoder(name)()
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
            raise InputError(f"{place}: {_complaint(codec, bool(mark), text[fault:])}")
        line += _line_ends(text)
        last = text[-1:] or last
        if text or data == b"":
            yield text


def _line_ends(text: str) -> int:
    return count_line_feeds(text) + (text.count("\r") - text.count("\r\n") if "\r" in text else 0)


def _with_codec(
    blocks: Iterator[bytes], marked: str | None, encoding: str | None
) -> Iterator[tuple[str, bytes | None]]:
    """Each block with its codec, and None at the end. Nothing is read twice: it may be a pipe."""
    codec = marked or encoding or "utf-8"
    if encoding and not marked:
        extends_ascii = b"a\n".decode(encoding, "replace") == "a\n"
        for block in blocks:
            if not (extends_ascii and block.isascii()):
                is_utf8, blocks = _try_utf8(chain([block], blocks))
                codec = "utf-8" if is_utf8 else encoding
                break
            yield codec, block
    for data in chain(blocks, [None]):
        yield codec, data


def _try_utf8(blocks: Iterator[bytes]) -> tuple[bool, Iterator[bytes]]:
    """Whether they are UTF-8 text as far as the next pause, and `blocks` from their start again."""
    decoder, seen, size = codecs.getincrementaldecoder("utf-8")(), [], 0
    try:
        for block in blocks:
            seen.append(block)
            size += len(block)
            if "\0" in decoder.decode(block):
                return False, chain(seen, blocks)
            if size >= TRIAL_BYTES or not (block or decoder.getstate()[0]):
                break
        else:
            decoder.decode(b"", final=True)
    except UnicodeError:
        return False, chain(seen, blocks)
    return True, chain(seen, blocks)


def _complaint(codec: str, is_marked: bool, rest: str) -> str:
    if is_marked:
        return (
            f"the file is marked as {codec.upper()}, but is damaged here. Save it again as UTF-8."
        )
    if rest.startswith("\0"):
        return (
            "there is a NUL byte, as in binary data or UTF-16. "
            "Give a text file, or its --encoding, such as utf-16-le."
        )
    return f"this is not {codec.upper()} text. Give the file's --encoding, or save it as UTF-8."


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
