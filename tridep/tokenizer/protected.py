"""Addresses, dates, emoji and footnote marks: the tokens that no model may cut or join."""

import re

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
_DATE = re.compile(
    r"(?<![\dA-Za-z-])\d{4}-(?:0\d|1[0-2])-[0-3]\d"
    r"(?:T\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?:Z|[+-]\d\d:?\d\d)?)?(?!\d|-\d)"
)
_PICTURE = "[\u2300-\u23ff\u2600-\u27bf\u2b00-\u2bff\U0001f000-\U0001faff]"
_MODIFIERS = "[\ufe0e\ufe0f\U0001f3fb-\U0001f3ff\U000e0020-\U000e007f]*"
_EMOJI = re.compile(
    "[\U0001f1e6-\U0001f1ff]{2}|[0-9#*]\ufe0f?\u20e3"
    f"|{_PICTURE}{_MODIFIERS}(?:\u200d{_PICTURE}{_MODIFIERS}|\u200d\\W\ufe0f)*|\\W\ufe0f|^[{BULLETS}]"
)
_RAISED = "[⁰¹²³⁴-⁹]+"
_FOOTNOTE = re.compile(
    rf"(?:(?<=[^\W\d_]{{3}})|(?<=[\d)%]))([.!?])[\"'”’)]*(?:(\[)|({_RAISED}|[†‡]+)$)"
    r"|(?<=[a-z]{4})(\.)(\d{1,3})$"
)
_BRACKETED = re.compile(r"(\[)(\d{1,3}|[a-z])(\])")


def find_wholes(chunk: str) -> list[tuple[int, int]]:
    """Their spans in the text between two spaces. Where two overlap, the later one counts."""
    spans = []
    for match in (*_FOOTNOTE.finditer(chunk), *_BRACKETED.finditer(chunk)):
        spans += [match.span(part) for part, text in enumerate(match.groups(), 1) if text]
    if not chunk.isascii():
        spans += [match.span() for match in _EMOJI.finditer(chunk)]
    spans += [match.span() for match in _DATE.finditer(chunk)]
    return [*spans, *map(_address_span, _ADDRESS.finditer(chunk))]


def _address_span(match: re.Match[str]) -> tuple[int, int]:
    """A closing parenthesis belongs to an address only if it was opened there."""
    address = match[0]
    while address.endswith(")") and address.count(")") > address.count("("):
        address = address[:-1].rstrip(".,;:!?")
    return match.start(), match.start() + len(address)
