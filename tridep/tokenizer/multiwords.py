"""Multiword tokens: from one written token to its words."""

from dataclasses import dataclass

from tridep.core.checks import require_writable
from tridep.errors import require

LONGEST_AFFIX = 12


def plain(token: str) -> str:
    """Lower case and straight apostrophes, where that keeps the length."""
    lowered = token.lower().replace("’", "'")
    return lowered if len(lowered) == len(token) else token


@dataclass
class Multiwords:
    """Words by `plain` token. Failing that, a token's ending or beginning is replaced.

    The words of an ending begin with the rest of the first word. Those of a beginning end with
    the start of the last.
    """

    tokens: dict[str, list[str]]
    endings: dict[str, list[str]]
    beginnings: dict[str, list[str]]

    def __post_init__(self) -> None:
        lists = [*self.tokens.values(), *self.endings.values(), *self.beginnings.values()]
        require(all(2 <= len(words) <= 64 for words in lists), "a multiword token is malformed")
        require_writable(map("".join, lists), "a multiword token")

    def expand(self, token: str) -> list[str]:
        key = plain(token)
        words = self.tokens.get(key) or self._guess(key)
        if not words or not all(word and word == word.strip() for word in words):
            return [token]
        if "".join(words) == key:
            rest = iter(token)
            return ["".join(next(rest) for _ in word) for word in words]
        if token.isupper() and len(token) > 1:
            return [word.upper() for word in words]
        return [words[0].capitalize() if token[0].isupper() else words[0], *words[1:]]

    def _guess(self, key: str) -> list[str]:
        for size in range(min(len(key) - 1, LONGEST_AFFIX), 0, -1):
            if words := self.endings.get(key[-size:]):
                return [key[:-size] + words[0], *words[1:]]
            if words := self.beginnings.get(key[:size]):
                return [*words[:-1], words[-1] + key[size:]]
        return []
