"""Multiword tokens: from one written token to its words."""

from collections import Counter
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from tridep.arrays import I8
from tridep.core.checks import require_table, require_writable
from tridep.core.key_map import KeyMap
from tridep.errors import require
from tridep.kernels.forms import fold_word
from tridep.kernels.text.clitics import AFFIX_LENGTH, CliticReader

DOUBT = -72  # a new token with a lower margin for being several words is left whole
LEAST_HOSTS = 3  # of a clitic with an apostrophe, for it to be cut from any word
MOST_CLITICS = 3


def plain(token: str) -> str:
    """Folded, and in lower case where that keeps the length."""
    token = fold_word(token)
    lowered = token.lower()
    return lowered if len(lowered) == len(token) else token


@dataclass
class Multiwords:
    """The words of each `plain` token of the treebank, and the affixes that a new one may have.

    The words of an ending begin with the rest of the host word. Those of a beginning end with
    the start of the host. With `hosts`, a `CliticReader` chooses among the `prefixes` and
    `suffixes`, for other tokens. Without, the longest of the `endings` and `beginnings` is
    replaced.
    """

    tokens: dict[str, list[str]]
    endings: dict[str, list[str]] = field(default_factory=dict)
    beginnings: dict[str, list[str]] = field(default_factory=dict)
    prefixes: dict[str, list[list[str]]] = field(default_factory=dict)
    suffixes: dict[str, list[list[str]]] = field(default_factory=dict)
    hosts: KeyMap | None = None
    weights: I8 = field(default_factory=lambda: np.zeros(1, np.int8))
    doubt: int = field(init=False)  # the least margin of a token that may be several words
    _clitics: tuple[str, ...] = field(init=False)
    _reader: CliticReader | None = field(init=False, compare=False)

    def __post_init__(self) -> None:
        lists = [*self.tokens.values(), *self.endings.values(), *self.beginnings.values()]
        affixes = self.prefixes, self.suffixes
        lists += [words for table in affixes for each in table.values() for words in each]
        require(all(2 <= len(words) <= 64 for words in lists), "a multiword token is malformed")
        require_writable(map("".join, lists), "a multiword token")
        require_table(self.weights, 0)
        self.doubt, self._reader = (DOUBT if self.hosts else 0), None
        lasts = Counter(words[-1] for key, words in self.tokens.items() if "".join(words) == key)
        clitics = [word for word, hosts in lasts.items() if hosts >= LEAST_HOSTS]
        self._clitics = tuple(sorted((word for word in clitics if "'" in word[:-1]), key=len))
        if self.hosts:
            self._reader = CliticReader(*affixes, self.hosts.index, self.hosts.values, self.weights)

    def expand(self, token: str, margin: int, neighbours: tuple[int, ...]) -> list[str]:
        """`margin` is the classifier's, for the token's being several words in its context."""
        key = plain(token)
        if words := self.tokens.get(key):
            words = words if margin > 0 else None
        elif margin > self.doubt:
            words = self._reader.read(key, neighbours) if self._reader else self._guess(key)
        if (host := (words or [key])[0]).endswith(self._clitics):
            words = [*self._without_clitics(host), *(words or [])[1:]]
        if not words or len(words) == 1 or not all(w and w == w.strip() for w in words):
            return [token]
        if "".join(words) == key:
            return _as_written(words, token)
        if token.isupper() and len(token) > 1:
            return [word.upper() for word in words]
        return [words[0].capitalize() if token[0].isupper() else words[0], *words[1:]]

    def _without_clitics(self, host: str) -> list[str]:
        """As `wouldn't've` is three words. Only a letter can bear one."""
        words = [host]
        for clitic in reversed(self._clitics * MOST_CLITICS):
            rest = words[0].removesuffix(clitic)
            if rest != words[0] and rest[-1:].isalpha():
                words[:1] = rest, clitic
        return words

    def _guess(self, key: str) -> list[str]:
        for size in range(min(len(key) - 1, AFFIX_LENGTH), 0, -1):
            if words := self.endings.get(key[-size:]):
                return [key[:-size] + words[0], *words[1:]]
            if words := self.beginnings.get(key[:size]):
                return [*words[:-1], words[-1] + key[size:]]
        return []


def with_diacritics(words: list[str], bare: str, token: str) -> list[str]:
    """The `words` of the `bare` token, each with the diacritics that follow its letters."""
    if len(words) == 1 or "".join(words) != bare:
        return words if len(words) > 1 else [token]
    starts, at = [], 0
    for word in words:
        starts.append(token.index(word[0], at))
        for letter in word:
            at = token.index(letter, at) + 1
    return [token[start:end] for start, end in pairwise([0, *starts[1:], len(token)])]


def _as_written(words: list[str], token: str) -> list[str]:
    """Folding may have changed the token's length. That is put down to its longest word."""
    sizes = list(map(len, words))
    sizes[sizes.index(max(sizes))] += len(token) - sum(sizes)
    pieces, start = [], 0
    for size in sizes:
        pieces.append(token[start : start + size])
        start += size
    return pieces if min(sizes) > 0 else words
