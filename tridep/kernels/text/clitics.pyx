"""Ranks the ways to read a new token as a host word, with clitics before and after it."""

cimport cython

import numpy as np

from tridep.kernels.characters cimport category, fold
from tridep.kernels.cpu cimport TD_HASH_START, td_hash_step
from tridep.kernels.hashing cimport KeyIndex
from tridep.kernels.text.ranking cimport feature, weigh
from tridep.kernels.types cimport i8, i32, u32

from tridep.kernels.hashing import hash_text

cdef enum:
    LONGEST_AFFIX = 12
    LONGEST_HOST = 40
    NEIGHBOURS = 8
    FEATURES = 22 + NEIGHBOURS

AFFIX_LENGTH = LONGEST_AFFIX


@cython.final
cdef class Affix:
    """How `size` written characters are read: as `words`, and as a `piece` of the host."""

    cdef readonly list words
    cdef readonly str piece
    cdef int size
    cdef u32 key

    def __init__(self, str written, list words, str piece):
        self.words, self.piece, self.size = words, piece, len(written)
        self.key = hash_text("\t".join([written, piece, *words])) if words else 0


cdef Affix NONE = Affix("", [], "")


@cython.final
cdef class CliticReader:
    """All threads share it. `hosts` has the known hosts, and each beginning of one.

    A host's status has two bits for how common it is, and then one for each place that it takes
    in a token. That of a mere beginning is 0.
    """

    cdef dict prefixes, suffixes
    cdef int longest_prefix, longest_suffix
    cdef KeyIndex hosts
    cdef const i32[::1] statuses
    cdef const i8[::1] weights

    def __init__(self, dict prefixes, dict suffixes, KeyIndex hosts, statuses, weights):
        self.prefixes = {
            text: [Affix(text, words[:len(words) - 1], words[len(words) - 1]) for words in each]
            for text, each in prefixes.items()
        }
        self.suffixes = {
            text: [Affix(text, words[1:], words[0]) for words in each]
            for text, each in suffixes.items()
        }
        self.longest_prefix = max(map(len, prefixes), default=0)
        self.longest_suffix = max(map(len, suffixes), default=0)
        self.hosts, self.statuses, self.weights = hosts, statuses, weights

    def read(self, str token, tuple neighbours):
        """The words of the best reading."""
        cdef list readings = self.readings(token)
        cdef u32 keys[FEATURES]
        cdef int score, most = -(1 << 30)
        best = readings[0]
        if len(readings) > 1:
            for reading in readings:
                self.describe(reading, neighbours, keys)
                score = weigh(&self.weights[0], self.weights.shape[0] - 1, keys, FEATURES)
                if score > most:
                    best, most = reading, score
        return words_of(best)

    def candidates(self, str token, tuple neighbours):
        """For training: the words of each reading, and its keys."""
        cdef list readings = self.readings(token)
        result = np.empty((len(readings), FEATURES), np.uint32)
        cdef u32[:, ::1] keys = result
        for i, reading in enumerate(readings):
            self.describe(reading, neighbours, &keys[i, 0])
        return [words_of(reading) for reading in readings], result

    cdef list readings(self, str token):
        """(prefix, host, suffix), with the whole token first."""
        cdef Py_ssize_t size, length = len(token)
        cdef list prefixes = [NONE], suffixes = [NONE], found = []
        cdef Affix prefix, suffix
        if length <= LONGEST_HOST:
            for size in range(1, min(length - 1, self.longest_prefix) + 1):
                prefixes += self.prefixes.get(token[:size], ())
            for size in range(1, min(length - 1, self.longest_suffix) + 1):
                suffixes += self.suffixes.get(token[length - size:], ())
        for prefix in prefixes:
            for suffix in suffixes:
                if prefix.size + suffix.size < max(length, 1):
                    host = prefix.piece + token[prefix.size:length - suffix.size] + suffix.piece
                    found.append((prefix, host, suffix))
        return found

    cdef int describe(self, tuple reading, tuple neighbours, u32* keys) except -1:
        cdef Affix prefix = reading[0], suffix = reading[2]
        cdef u32 letters[LONGEST_HOST + 2 * LONGEST_AFFIX]
        cdef u32 key = TD_HASH_START, status = 0, first = 0, last = 0
        cdef int i, place, length = 0, matched = 0
        cdef Py_UCS4 letter
        for letter in <str>reading[1]:
            if letter != "_" and length < LONGEST_HOST + 2 * LONGEST_AFFIX:
                letters[length] = fold(letter, category(letter))
                key = td_hash_step(key, letters[length])
                length += 1
                place = self.hosts.position(key) if matched == length - 1 else -1
                matched += place >= 0
                status = self.statuses[place] if place >= 0 else 0
        cdef u32 before = prefix.key, after = suffix.key
        cdef u32 kind = (before != 0) + 2 * (after != 0), size = min(length, 8)
        cdef u32 stem = 8 * min(matched, 6) + min(length - matched, 4)
        keys[0], keys[1] = feature(0, before, 0), feature(1, after, 0)
        keys[2], keys[3] = feature(2, before, after), feature(3, kind, status & 3)
        keys[4], keys[5] = feature(4, before, status), feature(5, after, status)
        keys[6], keys[7] = feature(6, size, status & 3), feature(7, kind, size)
        keys[8], keys[9] = feature(8, stem, 0), feature(9, kind, stem)
        for i in range(3):
            first = td_hash_step(first, letters[i] if i < length else 0)
            last = td_hash_step(last, letters[length - 1 - i] if i < length else 0)
            keys[10 + i], keys[13 + i] = feature(10 + i, first, 0), feature(13 + i, last, after)
            if i < 2:
                keys[16 + i], keys[18 + i] = feature(16, first, before), feature(18, last, before)
                keys[20 + i] = feature(20, first, size)
        for i in range(NEIGHBOURS):
            keys[22 + i] = feature(22 + i, before + (after != 0), <u32>neighbours[i])
        return 0


cdef list words_of(tuple reading):
    return [*(<Affix>reading[0]).words, reading[1], *(<Affix>reading[2]).words]
