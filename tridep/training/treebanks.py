"""Reads the treebanks for training, and refuses those that cannot teach."""

import os
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from tridep import limits
from tridep.errors import InputError, warn
from tridep.formats.faults import require_trees
from tridep.formats.files import FilePath, source_name
from tridep.formats.reading import read, treebank_files
from tridep.formats.skipping import sound_trees
from tridep.sentence import Sentence, has_only_brackets, locate, with_blanks

Treebank = FilePath | Iterable[FilePath] | Iterable[Sentence]
HELD_OUT_SHARE = 0.1
MOST_HELD_OUT = 300  # sentences
HELD_OUT_RUN = 10  # neighbours share words, which would flatter the scores


def name_of(treebank: Treebank) -> str:
    if isinstance(treebank, str | os.PathLike):
        return source_name(treebank).rstrip(os.sep)
    if isinstance(treebank, Sequence) and _are_paths(treebank):
        return name_of(treebank[0]) + f" with {len(treebank) - 1:,} more" * (len(treebank) > 1)
    return "the treebank"


def _are_paths(items: Sequence[Any]) -> bool:
    return bool(items) and all(isinstance(item, str | os.PathLike) for item in items)


def _sentences(treebank: Treebank, encoding: str | None, skip_bad: bool) -> Iterator[Sentence]:
    """Each file is read in its own format, and a sentence knows its `source`."""
    items: list[Any] = [treebank] if isinstance(treebank, str | os.PathLike) else list(treebank)
    if not _are_paths(items):
        yield from sound_trees(items, encoding) if skip_bad else items
        return
    for path in treebank_files(items):
        yield from sound_trees(path, encoding) if skip_bad else read(path, encoding=encoding)


def read_treebank(treebank: Treebank, encoding: str | None, skip_bad: bool) -> list[Sentence]:
    name = name_of(treebank)
    sentences = [sentence for sentence in _sentences(treebank, encoding, skip_bad) if len(sentence)]
    require_trees(sentences)
    sentences = list(map(with_blanks, sentences))
    if overlong := [s for s in sentences if len(s) > limits.SENTENCE_WORDS]:
        sentences = [s for s in sentences if len(s) <= limits.SENTENCE_WORDS]
        cause = (
            f"{locate(overlong[0])}: the sentence has {len(overlong[0]):,} words, "
            f"past the limit of {limits.SENTENCE_WORDS:,}."
        )
        if not sentences:
            raise InputError(f"{cause} Split it.")
        warn(f"{cause} Training leaves out the {len(overlong):,} so long.")
    if not sentences:
        raise InputError(f"{name} is empty: it has no sentences. Give a treebank.")
    return sentences


def by_kind(sentences: Iterable[Sentence]) -> tuple[list[Sentence], list[Sentence]]:
    """The sentences for dependencies, and those that have only brackets."""
    kinds: tuple[list[Sentence], list[Sentence]] = [], []
    for sentence in sentences:
        kinds[has_only_brackets(sentence)].append(sentence)
    return kinds


def both_kinds(sentences: list[Sentence]) -> tuple[list[Sentence], list[Sentence]]:
    """The main treebank, and any second one of brackets beside dependencies."""
    dependencies, brackets = by_kind(sentences)
    return (
        (dependencies, brackets)
        if dependencies and dependencies[0].tree is None
        else (sentences, [])
    )


def require_structure(sentences: list[Sentence], name: str, phrases: bool) -> None:
    dependencies, brackets = both_kinds(sentences)
    if brackets:
        raise InputError(
            f"{locate(brackets[0])} has brackets, and {locate(dependencies[0])} has none. Give "
            "one kind, or get heads with `tridep convert --format conllu --head-rules english`."
        )
    if phrases and any(sentence.tree is None for sentence in sentences):
        raise InputError(f"{name} has no brackets, which this method learns from.")
    if not phrases and all(s.heads.count(None) == len(s) for s in sentences):
        if sentences[0].tree is not None:
            raise InputError(
                f"{name} has brackets and no heads. Use --method pcfgla or span, or get heads "
                "with `tridep convert --format conllu --head-rules english`."
            )
        raise InputError(f"{name} has no heads: every HEAD is blank. Give a treebank.")


def hold_out(
    sentences: list[Sentence], random: np.random.Generator
) -> tuple[list[Sentence], list[Sentence]]:
    """Sentences to train on, and others for dev. A treebank too small to part serves as both."""
    wanted = min(MOST_HELD_OUT, int(HELD_OUT_SHARE * len(sentences)))
    if not wanted:
        return sentences, sentences
    run = max(1, min(HELD_OUT_RUN, wanted // HELD_OUT_RUN))
    runs = set(random.choice(len(sentences) // run, wanted // run, replace=False).tolist())
    train = [s for i, s in enumerate(sentences) if i // run not in runs]
    return train, [s for i, s in enumerate(sentences) if i // run in runs]
