"""Addresses and emoji: the tokens that no model may cut."""

import re

_IN_ADDRESS = r"[^\s<>\"\u2018-\u201f\u2600-\u27bf\u3000-\u303f\uff00-\uffef\U0001f000-\U0001faff]"
_ADDRESS = re.compile(
    rf"(?:(?:https?|ftp)://|\bwww\.){_IN_ADDRESS}{{1,2000}}(?<![.,;:!?'\]}}*])"
    r"|(?<![\w.+-])[A-Za-z0-9][A-Za-z0-9_.+-]{0,63}@[A-Za-z0-9-]{1,63}(?:\.[A-Za-z0-9-]{1,63})+"
)
_PICTURE = "[\u2300-\u23ff\u2600-\u27bf\u2b00-\u2bff\U0001f000-\U0001faff]"
_MODIFIERS = "[\ufe0e\ufe0f\U0001f3fb-\U0001f3ff\U000e0020-\U000e007f]*"
_EMOJI = re.compile(
    "[\U0001f1e6-\U0001f1ff]{2}|[0-9#*]\ufe0f?\u20e3"
    f"|{_PICTURE}{_MODIFIERS}(?:\u200d{_PICTURE}{_MODIFIERS})*"
)
_EMOJI_SIGN = re.compile(f"{_PICTURE}|\u20e3")


def find_wholes(passage: str) -> list[tuple[int, int]]:
    """Their spans. Where two overlap, the later one counts."""
    spans = []
    if not passage.isascii() and _EMOJI_SIGN.search(passage):
        spans += [match.span() for match in _EMOJI.finditer(passage)]
    if "@" in passage or "://" in passage or "www." in passage:
        spans += map(_address_span, _ADDRESS.finditer(passage))
    return spans


def _address_span(match: re.Match[str]) -> tuple[int, int]:
    """A closing parenthesis belongs to an address only if it was opened there."""
    address = match[0]
    while address.endswith(")") and address.count(")") > address.count("("):
        address = address[:-1].rstrip(".,;:!?")
    return match.start(), match.start() + len(address)
