"""Addresses, names, dates, emoji and footnote marks: the tokens that no model may cut or join."""

import re
from functools import cache
from typing import Any

from tridep.tokenizer.cleaning import UNSPACED
from tridep.tokenizer.lists import BULLETS

_IN_ADDRESS = (
    r"[^\s<>\"`\u2018-\u201f«»\u2600-\u27bf\u3000-\u303f\uff00-\uffef\U0001f000-\U0001faff]"
)
_REST = rf"{_IN_ADDRESS}{{1,2000}}(?<![.,;:!?'\]}}*])"
_HOST = r"(?:[A-Za-z0-9][A-Za-z0-9-]{0,62}\.){1,8}"
# With no path to show that it is an address, its domain must not be a common word.
_DOMAIN = (
    "(?:(?:com|org|net|edu|gov|co|ac)\\.[a-z]{2}|com|org|net|edu|gov|info|biz|dev|app|io|ai|tv|eu"
    "|uk|fr|ru|cn|jp|br|nl|ch|ca|au|pl|cz|fi|dk|nz|kr|pt|vn|za)"
)
_ADDRESS = re.compile(
    rf"(?:[a-z]{{2,8}}://|\bwww\.){_REST}"
    r"|(?<![A-Za-z0-9_.+-])[A-Za-z0-9][A-Za-z0-9_.+-]{0,63}@[A-Za-z0-9-]{1,63}"
    r"(?:\.[A-Za-z0-9-]{1,63})+"
    r"|(?<![A-Za-z0-9@.-])(?:"
    rf"(?:{_HOST}[a-z]{{2,12}}|localhost|\d{{1,3}}(?:\.\d{{1,3}}){{3}})"
    rf"(?::\d{{2,5}}(?:/(?:{_REST})?)?|/(?:{_REST})?|\?(?=\w+=){_REST})"
    rf"|{_HOST}{_DOMAIN}(?![A-Za-z0-9@]|\.[a-z]))"
)
_STEP = r"\.?\w[\w-]{0,63}+(?:\.\w[\w-]{0,63}+){0,8}+"  # of a path
_EXTENSION = (
    "csv|tsv|txt|md|pdf|docx?|xlsx?|pptx?|json|ya?ml|toml|ini|cfg|conf|log|xml|html?|css|js|ts|py"
    "|sh|cpp|java|sql|exe|dll|zip|gz|jpe?g|png|gif|svg|mp[34]"
)
_PATH = re.compile(
    rf"(?<![\w./\\~<-])(?:(?:[A-Za-z]:|\\|\.\.?|%\w+%|{_STEP})(?:\\{_STEP})++\\?|[A-Za-z]:\\"
    rf"|(?:~|\.\.?|/{_STEP})(?:/{_STEP})++/?"
    rf"|(?:{_STEP}/){{0,16}}+\w[\w-]{{0,63}}+(?:\.\w+){{0,3}}\.(?:{_EXTENSION})\b)",
    re.ASCII,
)
_LETTER = "A-Za-z0-9À-ɏ"  # that a name may not touch
_NAME = re.compile(
    rf"(?<![{_LETTER}_@#&])(?:@[A-Za-z_](?:\.?[a-z0-9_]|[A-Z])*+|#(?=[^\W\d_])[^\W{UNSPACED}]++"
    r"|[A-Za-z]++\+\+(?!\+)\d*|[A-GJ]#|__[A-Za-z0-9]++__"
    r"|_{0,2}[A-Za-z][A-Za-z0-9]*+(?:_[A-Za-z0-9]++)++"
    rf"|[A-Za-z]++\d[A-Za-z0-9]*+(?:[.,:]\d[A-Za-z0-9]*+)*+)(?![{_LETTER}])"
)
_HAS_NAME = re.compile(r"[@#+_]|[A-Za-z]\d")
_MISREAD = "[ÃÄÅ][¡-¿]"  # an accented letter of UTF-8 that was once taken for Latin-1
_GARBLED = re.compile(
    rf"[^\W\d_]{{0,63}}?(?:(?<=[a-z]){_MISREAD}|{_MISREAD}(?=[a-z]))(?:{_MISREAD}|[^\W\d_])*+"
)
_DATE = re.compile(
    r"(?<![\dA-Za-z-])\d{4}-(?:0\d|1[0-2])-[0-3]\d"
    r"(?:T\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?:Z|[+-]\d\d:?\d\d)?)?(?!\d|-\d)"
)
_PICTURE = "[\u2300-\u23ff\u2600-\u27bf\u2b00-\u2bff\U0001f000-\U0001faff]"  # and other symbols
_HAS_EMOJI = re.compile(f"{_PICTURE}|[\ufe0f\u20e3]")
_RAISED = "[⁰¹²³⁴-⁹]+"
_FOOTNOTE = re.compile(
    rf"(?:(?<=[^\W\d_]{{3}})|(?<=[\d)%]))([.!?])[\"'”’)]*(?:(\[)|({_RAISED}|[†‡]+)$)"
    r"|(?<=[a-z]{4})(\.)(\d{1,3})$"
)
_BRACKETED = re.compile(r"(\[)(\d{1,3}|[a-z])(\])")


def find_wholes(chunk: str) -> list[tuple[int, int]]:
    """Their spans in the text between two spaces. Where two overlap, the later one counts."""
    spans = []
    for match in _found(_FOOTNOTE, ".!?", chunk) + _found(_BRACKETED, "[", chunk):
        spans += [match.span(part) for part, text in enumerate(match.groups(), 1) if text]
    if chunk[0] in BULLETS:
        spans.append((0, 1))
    emoji = _emoji().finditer(chunk) if _HAS_EMOJI.search(chunk) else ()
    names = _NAME.finditer(chunk) if _HAS_NAME.search(chunk) else ()
    others = _found(_GARBLED, "ÃÄÅ", chunk) + _found(_DATE, "-", chunk)
    others += _found(_PATH, "./\\", chunk)
    spans += [match.span() for match in (*emoji, *names, *others)]
    return [*spans, *map(_address_span, _found(_ADDRESS, "./:", chunk))]


def _found(pattern: re.Pattern[str], signs: str, chunk: str) -> list[re.Match[str]]:
    """Each match has one of the `signs`, which are far quicker to look for."""
    for sign in signs:
        if sign in chunk:
            return list(pattern.finditer(chunk))
    return []


@cache
def _emoji() -> Any:
    """A picture or a keycap, with all that Unicode counts into the same grapheme."""
    import regex  # it takes a while

    return regex.compile(rf"(?={_PICTURE}|\W\ufe0f|[0-9#*]\ufe0f?\u20e3)\X")


def _address_span(match: re.Match[str]) -> tuple[int, int]:
    """A closing parenthesis belongs to an address only if it was opened there."""
    address = match[0]
    while address.endswith(")") and address.count(")") > address.count("("):
        address = address[:-1].rstrip(".,;:!?")
    return match.start(), match.start() + len(address)
