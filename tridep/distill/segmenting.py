"""A student learns from a teacher where words and sentences end."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from tridep.core.threads import run_alone
from tridep.core.train.run import Run
from tridep.sentence import Passage, Sentence, has_space_after, tokens
from tridep.tokenizer.tokenizer import Tokenizer, tokenized
from tridep.tokenizer.train.spacing import paragraphs, written
from tridep.tokenizer.train.tokenizer import GAP_SCHEDULE, sample, train_segmenter

SCHEDULE = replace(GAP_SCHEDULE, epochs=4, rate=0.05)  # longer, it learns the teacher's errors
TREEBANK_READINGS = 5  # for each one of the teacher's text
MOST_LEFT = 0.9  # of the student's errors, for the teacher's tokenizer to take its place


def spaced_tokens(sentence: Sentence) -> list[str]:
    """The tokens with the spaces after them, so that joined they are the sentence's text."""
    return [token.form + " " * has_space_after(token.misc) for token in tokens(sentence)]


def better_tokenizer(own: Tokenizer, teachers: Tokenizer, dev: Sequence[Sentence]) -> Tokenizer:
    """But for a probe, a teacher's tokenizer is as fast as any, so a student can just take it."""
    linear = replace(teachers, segmenter=replace(teachers.segmenter, probe=None))
    return linear if _errors(linear, dev) < MOST_LEFT * _errors(own, dev) else own


def with_silver_words(
    tokenizer: Tokenizer, treebank: Sequence[Sentence], silver: Iterable[list[Sentence]], run: Run
) -> Tokenizer:
    """With a segmenter, and so a dictionary, from the teacher's words as well as the treebank's."""
    own = paragraphs(sample(treebank))[0]
    others = [paragraph for sentences in silver for paragraph in paragraphs(sentences)[0]]
    readings = np.array([TREEBANK_READINGS] * len(own) + [1] * len(others), np.int32)
    return replace(tokenizer, segmenter=train_segmenter(own + others, run, SCHEDULE, readings))


def _errors(tokenizer: Tokenizer, dev: Sequence[Sentence]) -> int:
    """The ends of tokens and of sentences that are missed, and those that are wrong."""
    errors = 0
    for gold in paragraphs(dev)[0]:
        found = run_alone(tokenized(tokenizer, [Passage(written(gold))]))
        ours = ((t.form, t.last == len(s)) for s in found for t in tokens(s))
        errors += len(set(_ends(ours)) ^ set(_ends((t.form, t.ends_sentence) for t in gold)))
    return errors


def _ends(written_tokens: Iterable[tuple[str, bool]]) -> Iterator[tuple[str, int]]:
    """Each with the number of visible characters before it."""
    place = 0
    for form, ends_sentence in written_tokens:
        place += len(form) - form.count(" ")
        yield "token", place
        if ends_sentence:
            yield "sentence", place
