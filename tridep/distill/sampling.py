"""A sample of raw text, in parts that a teacher works on one at a time."""

import hashlib
import heapq
from collections.abc import Iterable

from tridep.core.train.raw_text import LONGEST

PART_WORDS = 5000  # about ten seconds of an encoder's work


def sample_parts(raw: Iterable[list[str]], words: int) -> list[str]:
    """Up to so many words of distinct sentences, as lines with tabs between the words.

    The sentences are taken in the order of their hashes. So the sample is spread over the whole
    text, and a larger one begins with the same parts.
    """
    heap: list[tuple[int, int, str]] = []
    kept: set[int] = set()
    size, bound = 0, 1 << 64
    for forms in raw:
        line = "\t".join(forms)
        rank = int.from_bytes(
            hashlib.blake2b(line.encode(errors="surrogatepass"), digest_size=8).digest()
        )
        if rank < bound and len(forms) <= LONGEST and rank not in kept:
            heapq.heappush(heap, (-rank, len(forms), line))
            kept.add(rank)
            size += len(forms)
            while size > words:
                negated, length, _ = heapq.heappop(heap)
                size, bound = size - length, -negated
                kept.remove(bound)
    parts: list[list[str]] = []
    for _, length, line in sorted(heap, reverse=True):
        if not parts or size >= PART_WORDS:
            parts.append([])
            size = 0
        parts[-1].append(line)
        size += length
    return list(map("\n".join, parts))


def sentences_of(part: str) -> list[list[str]]:
    return [line.split("\t") for line in part.split("\n")]


def word_count(parts: Iterable[str]) -> int:
    return sum(part.count("\t") + part.count("\n") + 1 for part in parts)
