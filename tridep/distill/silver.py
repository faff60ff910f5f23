"""Silver data: what a teacher made of raw text, packed for the memory, the disk and the network."""

import io
import json
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from tridep.core.train.task import HeadProbabilities, SilverPart
from tridep.sentence import BLANK, MultiwordToken, Sentence
from tridep.tree import Tree, fold

COLUMNS = ("lemmas", "upos", "xpos", "feats", "heads", "deprels", "misc")


@dataclass(frozen=True)
class SilverData(Sequence[SilverPart]):
    """A part is unpacked when it is asked for, since it then takes many times the memory."""

    parts: list[bytes]

    def __len__(self) -> int:
        return len(self.parts)

    def __getitem__(self, number: int) -> SilverPart:  # type: ignore[override]
        return unpacked(self.parts[number])


def packed(silver: SilverPart) -> bytes:
    sentences, likely = silver
    text = json.dumps(list(map(_record, sentences)), separators=(",", ":"))
    arrays: dict[str, Any] = {"text": np.frombuffer(text.encode(), np.uint8)}
    if likely:
        heads, probabilities = likely
        arrays.update(heads=heads.astype(np.int16), probabilities=probabilities.astype(np.float16))
    np.savez_compressed(file := io.BytesIO(), **arrays)
    return file.getvalue()


def unpacked(part: bytes) -> SilverPart:
    with np.load(io.BytesIO(part)) as arrays:
        sentences = list(map(_sentence, json.loads(arrays["text"].tobytes())))
        if "heads" not in arrays:
            return SilverPart(sentences, None)
        heads, probabilities = arrays["heads"], arrays["probabilities"]
    return SilverPart(
        sentences, HeadProbabilities(heads.astype(np.int32), probabilities.astype(np.float32))
    )


def _record(sentence: Sentence) -> dict[str, Any]:
    """Only what the teacher filled in."""
    record: dict[str, Any] = {"forms": sentence.forms}
    for name in COLUMNS:
        if set(values := getattr(sentence, name)) - {BLANK, None}:
            record[name] = values
    if sentence.multiword_tokens:
        record["multiword_tokens"] = [token[:4] for token in sentence.multiword_tokens]
    if sentence.tree:
        record["tree"] = fold(sentence.tree, lambda node, children: [node.label, *children])
    return record


def _sentence(record: dict[str, Any]) -> Sentence:
    tokens = [MultiwordToken(*token) for token in record.pop("multiword_tokens", ())]
    nested = record.pop("tree", None)
    return Sentence(**record, multiword_tokens=tokens, tree=nested and _tree(nested))


def _tree(nested: list[Any]) -> Tree:
    label, *children = nested
    return Tree(label, [child if isinstance(child, str) else _tree(child) for child in children])
