"""The items of lists, each of which starts a sentence."""

import re

BULLETS = "•‣⁃◦▪▫■□●○◆◇►▶➢➤✓✔☐☑"
_NUMBER = r"\d{1,3}(?:\.\d{1,2}){0,3}|[A-Za-z]|[ivx]{2,4}|[IVX]{2,4}"
MARKER = (
    rf"(?:(?P<bullet>[{BULLETS}])"
    rf"|(?:[-*+–—·・→](?: \[[ xX]\])?|\(?(?:{_NUMBER})\)|(?:{_NUMBER})\.|\[\d{{1,3}}\])"
    r"(?=[^\S\r\n])"
    r"|・|（[\d一二三四五六七八九十]{1,3}）|[\d一二三四五六七八九十]{1,3}[、．](?!\d))"
)
_FIRST = re.compile(rf"\s*(?P<marker>{MARKER})")
_LATER = re.compile(rf"[\r\n][^\S\r\n]*+(?P<marker>{MARKER})")
_LEADS_IN = (*".:;!?…。：；！？",)


def find_markers(passage: str) -> list[tuple[int, int]]:
    """The spans of the bullets and numbers that start lines.

    A hard wrap may put a dash or a number there by chance. So one with no other of its kind
    needs a line before it that ends in punctuation.
    """
    first = _FIRST.match(passage)
    matches = [first] if first else []
    if "\n" in passage or "\r" in passage:
        matches += _LATER.finditer(passage, first.end() if first else 0)
    if not matches:
        return []
    kinds = [re.sub(r"\w+", "0", match["marker"]) for match in matches]
    shared = {kind for kind in set(kinds) if kinds.count(kind) > 1}
    return [
        match.span("marker")
        for match, kind in zip(matches, kinds)
        if match is first
        or match["bullet"]
        or kind in shared
        or passage[max(0, match.start() - 8) : match.start()].rstrip().endswith(_LEADS_IN)
    ]
