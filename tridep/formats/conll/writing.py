"""Writes CoNLL-X and CoNLL-U Plus."""

import re
from dataclasses import replace

from tridep.formats._conll import Formatter
from tridep.formats.layouts import HEADER, STANDARD, header_line
from tridep.kernels.sentence_batch import SentenceBatch
from tridep.sentence import BLANK, Sentence


def as_conllx(sentence: Sentence) -> Sentence:
    """`sentence` without what only CoNLL-U can hold."""
    last_two = [
        (deps, misc) if deps.isdigit() or (deps == BLANK and "=" not in misc) else (BLANK, BLANK)
        for deps, misc in zip(sentence.deps, sentence.misc)
    ]
    deps, misc = map(list, zip(*last_two))
    return replace(sentence, deps=deps, misc=misc, comments=[], multiword_tokens=[], empty_nodes=[])


class PlusFormatter:
    """CoNLL-U, with any extra columns after the ten, and a header wherever those change."""

    def __init__(self) -> None:
        self.ten = Formatter()
        self.extras: tuple[str, ...] = ()

    def format_batch(self, batch: SentenceBatch) -> bytes:
        if self.extras or any(heading.extra_columns for heading in batch.headings):
            return b"".join(map(self.format, batch.sentences()))
        return self.ten.format_batch(batch)

    def format(self, sentence: Sentence) -> bytes:
        ten = self.ten.format(sentence)
        if not (sentence.extra_columns or self.extras):
            return ten
        columns = sentence.extra_columns or {}
        if set(columns) & set(STANDARD) or " ".join(columns).split() != list(columns):
            raise ValueError("an extra column needs a name of its own, without spaces")
        lines = [header_line(tuple(columns))] * (tuple(columns) != self.extras)
        for line in ten.decode().split("\n"):
            if line[:1].isdigit():
                identifier = line.partition("\t")[0]
                cells = [column.get(identifier) or BLANK for column in columns.values()]
                if re.search("[\t\n\r]", "".join(cells)):
                    raise ValueError("a column holds a tab or a line end")
                lines.append("\t".join([line, *cells]))
            elif not HEADER.match(line):
                lines.append(line)
        self.extras = tuple(columns)
        return "\n".join(lines).encode()
