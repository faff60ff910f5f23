"""Trains the tagger, and tags the treebank by jackknifing for the stages after it."""

from dataclasses import replace
from functools import partial

import numpy as np

from tridep.arrays import I16, I32, U32
from tridep.core.batch import Batch
from tridep.core.classifier import Classifier
from tridep.core.templates import compile_keys
from tridep.core.train.run import Run, run_all
from tridep.core.train.softmax import Problem, Schedule, Start
from tridep.core.train.task import folds
from tridep.progress import Progress
from tridep.tagger.tagger import Tagger
from tridep.tagger.tagset import Tagset
from tridep.tagger.train.tagset import class_names
from tridep.tagger.train.templates import LISTED

FOLDS = 4
SCHEDULE = Schedule(epochs=5, rate=0.15, dropout=0.15, most_bits=21, margin=3.0)
DOUBT = 3.5  # logits for each pass so far
SCORED_WORDS = 50_000  # at once, to save memory


def train_tagger(
    batch: Batch,
    tagset: Tagset,
    combinations: I32,
    run: Run,
    start: Tagger | None = None,
    marks: bool = True,
) -> Tagger:
    """If it `marks`, each word of `batch` gets the tags of a tagger that never saw its sentence.

    Else only its own later passes need such tags, and fewer folds will do.
    """
    classes = right_classes(tagset, combinations)
    fold_of = np.repeat(folds(len(batch), FOLDS if marks else 2), batch.lengths)
    every_fold = [np.flatnonzero(fold_of == fold) for fold in np.unique(fold_of)]
    templates = [old.templates for old in start.passes] if start else run.preset.tagger
    if templates and batch["listed"].any() and LISTED[0] not in templates[0]:
        templates = [[*templates[0], *LISTED], *templates[1:]]
    doubts = [DOUBT * (number + 1) for number in range(len(templates))]
    passes = []
    scores = np.zeros((len(combinations), tagset.groups[-1]), np.int16)

    def train_pass(number: int, texts: list[str]) -> Classifier:
        held_out = every_fold if marks or number + 1 < len(templates) else []
        keys = compile_keys(texts).keys(batch.atoms, batch.offsets)
        problem = Problem(texts, keys, classes, tagset.groups, _start(start, number, tagset, run))
        tasks = [
            partial(_fit_without, problem, rows, run.random(f"tagger {number} {fold}"))
            for fold, rows in enumerate([np.empty(0, int), *held_out])
        ]
        whole, *partial_ones = run_all(tasks, run.threads)
        for rows, classifier in zip(held_out, partial_ones):
            fold = slice(rows[0], rows[-1] + 1)  # a fold is a run of rows
            _add_scores(scores[fold], classifier, keys[fold])
        return whole

    for number, texts in enumerate(templates):
        run.report(Progress("tagger", number, len(templates)))
        passes.append(train_pass(number, texts))
        tagset.choose(batch, scores, doubts[number] / passes[-1].scale)
    run.report(Progress("tagger", len(templates), len(templates)))
    return Tagger(tagset, passes, doubts)


def retrain_tagger(tagger: Tagger, batch: Batch, combinations: I32, run: Run) -> Tagger:
    """A tagger like `tagger`, from so many words that it needs few epochs and no jackknifing."""
    tagset, passes = tagger.tagset, []
    classes, rows = right_classes(tagset, combinations), np.arange(len(combinations))
    scores = np.zeros((len(rows), tagset.groups[-1]), np.int16)
    for number, (old, doubt) in enumerate(zip(tagger.passes, tagger.doubts)):
        run.report(Progress("tagger", number, len(tagger.passes)))
        keys = compile_keys(old.templates).keys(batch.atoms, batch.offsets)
        problem = Problem(old.templates, keys, classes, tagset.groups)
        passes.append(
            problem.fit(rows, replace(SCHEDULE, epochs=4), run.random(f"taught {number}"))
        )
        _add_scores(scores, passes[-1], keys)
        del keys, problem  # before the next pass makes its own
        tagset.choose(batch, scores, doubt / old.scale)
    run.report(Progress("tagger", len(passes), len(passes)))
    return replace(tagger, passes=passes)


def right_classes(tagset: Tagset, combinations: I32) -> I32:
    classes = tagset.combinations[combinations]
    if tagset.filled[0]:
        classes[classes[:, 0] == tagset.upos_class["_"]] = -1  # an untagged word teaches nothing
    return classes


def _add_scores(scores: I16, classifier: Classifier, keys: U32) -> None:
    for first in range(0, len(keys), SCORED_WORDS):
        part = slice(first, first + SCORED_WORDS)
        scores[part] += classifier.scores(keys[part])[:, : len(classifier)]


def _fit_without(problem: Problem, rows: np.ndarray, random: np.random.Generator) -> Classifier:
    return problem.fit(np.delete(np.arange(len(problem.keys)), rows), SCHEDULE, random)


def _start(tagger: Tagger | None, number: int, tagset: Tagset, run: Run) -> Start | None:
    if tagger is None:
        return None
    old = {name: c for c, name in enumerate(class_names(tagger.tagset.decisions))}
    classes = [old.get(name, -1) for name in class_names(tagset.decisions)]
    pace = run.pace**2  # every later stage leans on the tags, and suffers when they drift
    return Start(tagger.passes[number], np.array(classes), pace)
