"""What a model that is being adapted says itself, so that it does not forget it."""

from collections.abc import Sequence
from dataclasses import replace
from math import ceil

from tridep.core.train.run import Run
from tridep.core.train.task import Task
from tridep.errors import collecting_warnings
from tridep.pipeline.model import Model
from tridep.progress import Progress
from tridep.sentence import BLANK, Sentence

REHEARSED = 0.3  # raw sentences for each new tree. More would undo much of what those teach.
_ALWAYS = ("upos", "heads", "deprels")  # a word may well have no XPOS or FEATS, but has these


def completed(old: Model, sentences: Sequence[Sentence]) -> list[Sentence]:
    """The sentences, with the model's own tags, arcs and phrases where their file has none.

    Blank lemmas stay, since they take nothing from a lemmatizer.
    """
    results, analyzer = list(sentences), old._pipeline.analyzer
    if not analyzer.offers("--keep-heads"):  # it gives only phrases
        return results
    phrases = analyzer.offers("--phrases")
    has = {(s.source, name) for s in sentences for name in ("xpos", "feats") if _fills(s, name)}

    def lacking(s: Sentence) -> list[str]:
        partial = [name for name in _ALWAYS if not {BLANK, None}.isdisjoint(getattr(s, name))]
        absent = [name for name in ("xpos", "feats") if (s.source, name) not in has]
        return partial + absent + ["tree"] * (phrases and s.tree is None)

    places = [place for place, sentence in enumerate(sentences) if lacking(sentence)]
    with collecting_warnings():  # of tags that are new to the model. It hears only this thread.
        parsed = old.parse(
            [results[i] for i in places], keep_heads=True, phrases=phrases, threads=1
        )
    for place, guess in zip(places, parsed, strict=True):
        own = sentences[place]
        results[place] = replace(own, **{name: getattr(guess, name) for name in lacking(own)})
    return results


def rehearsed(old: Model, task: Task, trees: list[Sentence], run: Run) -> list[Sentence]:
    """A sample of the raw text, to go with the new `trees`, as the model parses it."""
    if task.raw is None:
        return []
    run.report(Progress("rehearsal", 0, 1))
    sample = task.raw.sample(ceil(REHEARSED * len(trees)), run.random("rehearsal"))
    parsed = old.parse(
        sample, phrases=old._pipeline.analyzer.offers("--phrases"), threads=run.threads
    )
    return [replace(sentence, lemmas=[]) for sentence in parsed]


def _fills(sentence: Sentence, column: str) -> bool:
    return getattr(sentence, column).count(BLANK) < len(sentence)
