"""Raw text in parts, and what a teacher made of each, kept on disk."""

import hashlib
import heapq
import io
import json
import os
import zipfile
import zlib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from tridep.core.train.raw_text import LONGEST
from tridep.core.train.task import HeadChances, Lesson
from tridep.formats.files import output_errors, replacing
from tridep.sentence import Sentence

PART_WORDS = 5000  # about ten seconds of an encoder's work
COLUMNS = ("forms", "upos", "xpos", "feats", "deprels")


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
        rank = int.from_bytes(hashlib.blake2b(_bytes(line), digest_size=8).digest())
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


def packed(lesson: Lesson) -> bytes:
    assert lesson.chances
    text = json.dumps([[getattr(s, name) for name in COLUMNS] for s in lesson.sentences])
    file = io.BytesIO()
    heads, chances = (
        lesson.chances.heads.astype(np.int16),
        lesson.chances.chances.astype(np.float16),
    )
    np.savez_compressed(
        file, text=np.frombuffer(text.encode(), np.uint8), heads=heads, chances=chances
    )
    return file.getvalue()


def read_lesson(path: str) -> Lesson:
    with open(path, "rb") as file, np.load(file) as arrays:
        rows = json.loads(arrays["text"].tobytes())
        chances = HeadChances(
            arrays["heads"].astype(np.int32), arrays["chances"].astype(np.float32)
        )
    tree = iter(chances.heads[:, 0].tolist())
    sentences = [
        Sentence(**dict(zip(COLUMNS, row)), heads=[next(tree) for _ in row[0]]) for row in rows
    ]
    return Lesson(sentences, chances)


@dataclass(frozen=True)
class Lessons(Sequence[Lesson]):
    """One teacher's `folder`, and the `parts` of a text. A lesson is read when it is asked for."""

    folder: str
    parts: list[str]

    def __len__(self) -> int:
        return len(self.parts)

    def __getitem__(self, number: int) -> Lesson:  # type: ignore[override]
        return read_lesson(self._path(self.parts[number]))

    def words(self) -> int:
        return sum(part.count("\t") + part.count("\n") + 1 for part in self.parts)

    def missing(self) -> Iterator[str]:
        """The parts that are not on disk, or are damaged there."""
        for part in self.parts:
            try:
                with zipfile.ZipFile(self._path(part)) as file:
                    is_sound = file.testzip() is None
            except (OSError, EOFError, zipfile.BadZipFile, zlib.error):
                is_sound = False
            if not is_sound:
                yield part

    def keep(self, part: str, lesson: bytes) -> None:
        path = self._path(part)
        with output_errors(path):
            os.makedirs(self.folder, exist_ok=True)
            with replacing(path) as file:
                file.write(lesson)

    def _path(self, part: str) -> str:
        return os.path.join(self.folder, hashlib.sha256(_bytes(part)).hexdigest()[:32] + ".npz")


def _bytes(text: str) -> bytes:
    return text.encode(errors="surrogatepass")
