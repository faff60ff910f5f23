"""Learns the words of multiword tokens, and how to find them in new tokens."""

from collections import Counter, defaultdict
from difflib import SequenceMatcher
from typing import NamedTuple

import numpy as np

from tridep.core.batch import Batch
from tridep.core.key_map import KeyMap
from tridep.core.train.ranking import Choices, train_ranker
from tridep.core.train.softmax import Schedule
from tridep.core.train.task import folds
from tridep.kernels.text.assembling import neighbours
from tridep.kernels.text.clitics import AFFIX_LENGTH, CliticReader
from tridep.tokenizer.multiwords import Multiwords, plain
from tridep.tokenizer.train.spacing import Token

SCHEDULE = Schedule(epochs=10, rate=0.1, dropout=0.15, most_bits=18)
FOLDS = 10
LEAST_HOSTS = 2  # of an affix

Words = tuple[str, ...]
Affixes = dict[str, list[list[str]]]


class Reading(NamedTuple):
    token: str
    words: Words


def learn_multiwords(tokens: list[Token], batch: Batch, random: np.random.Generator) -> Multiwords:
    """`batch` has the atoms of the tokens."""
    if all(len(token.words) == 1 for token in tokens):
        return Multiwords({})
    distinct = {(token.form, *token.words) for token in tokens}
    plains = {key: Reading(plain(key[0]), tuple(map(plain, key[1:]))) for key in distinct}
    readings = [plains[token.form, *token.words] for token in tokens]
    counts = Counter(readings)
    known: dict[str, list[str]] = {}
    for (token, words), _ in counts.most_common():
        if 1 < len(words) <= 64:
            known.setdefault(token, list(words))
    several = [reading for reading in counts if 1 < len(reading.words) <= 64]
    uses = Counter(word for reading in several for word in reading.words)
    hosts = {r: min(r.words, key=lambda word: (uses[word], -len(word))) for r in counts}
    prefixes, suffixes = _affixes({reading: hosts[reading] for reading in several})
    if not (prefixes or suffixes):
        return Multiwords(known)
    # Each fold's new tokens are read with the hosts of the other folds.
    parts, bounds = [], np.searchsorted(folds(len(tokens), FOLDS), np.arange(FOLDS + 1)).tolist()
    for start, stop in zip(bounds, bounds[1:]):
        others = counts - Counter(readings[start:stop])
        table, seen = _hosts(others, hosts), {token for token, words in others if len(words) > 1}
        reader = CliticReader(prefixes, suffixes, table.index, table.values, np.zeros(1, np.int8))
        for row in range(start, stop):
            token, words = readings[row]
            if token not in seen and others[readings[row]] < 3:
                found, keys = reader.candidates(token, _neighbours(tokens, batch, row))
                if len(found) > 1:
                    right = np.array([tuple(each) == words for each in found])
                    parts.append(Choices(keys, np.array([len(found)], np.int32), right))
    if not parts:
        return Multiwords(known)
    weights = train_ranker(parts, SCHEDULE, random)
    return Multiwords(known, {}, {}, prefixes, suffixes, _hosts(counts, hosts), weights)


def _neighbours(tokens: list[Token], batch: Batch, row: int) -> tuple[int, ...]:
    first = row - (row > 0 and not tokens[row - 1].ends_sentence)
    return neighbours(batch.atoms, row, first, row + 2 - tokens[row].ends_sentence)


def _affixes(hosts: dict[Reading, str]) -> tuple[Affixes, Affixes]:
    """What stands around the letters that a token shares with its host, and how that is read."""
    sides = [defaultdict[tuple[str, Words], set[str]](set) for _ in "12"]
    for (token, words), host in hosts.items():
        place = words.index(host)
        old, new, size = SequenceMatcher(None, token[:99], host[:99], False).find_longest_match()
        if place and 0 < old <= AFFIX_LENGTH:
            sides[0][token[:old], (*words[:place], host[:new])].add(host)
        if place < len(words) - 1:
            # An ending that is not written needs a letter to be known by.
            size -= old + size == len(token)
            if size > 0 and len(token) - old - size <= AFFIX_LENGTH:
                sides[1][token[old + size :], (host[new + size :], *words[place + 1 :])].add(host)
    prefixes: Affixes = {}
    suffixes: Affixes = {}
    for side, table in zip(sides, (prefixes, suffixes)):
        for (written, words), owners in side.items():
            if len(owners) >= LEAST_HOSTS:
                table.setdefault(written, []).append(list(words))
    return prefixes, suffixes


def _hosts(counts: Counter[Reading], hosts: dict[Reading, str]) -> KeyMap:
    """Each host and each beginning of one, with its status: see `CliticReader`."""
    uses: Counter[str] = Counter()
    ways: defaultdict[str, int] = defaultdict(int)
    for reading, count in counts.items():
        host = hosts[reading].replace("_", "")
        uses[host] += count
        ways[host] |= 4 if len(reading.words) == 1 else 8 if reading.words[0] != host else 16
    statuses = {host[:size]: 0 for host in uses for size in range(1, min(len(host), 40))}
    for host, count in uses.items():
        statuses[host] = 1 + (count > 1) + (count > 4) | ways[host]
    keys = Batch.spell(list(statuses), [len(statuses)])["lower"]
    keys, firsts = np.unique(keys, return_index=True)
    return KeyMap(keys, np.array(list(statuses.values()), np.int32)[firsts])
