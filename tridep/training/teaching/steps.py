"""The steps of teaching: a teacher, the student's tokenizer, silver data, and the student."""

import os
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, cast

from tridep.core.train.raw_text import RawText
from tridep.core.train.run import Run
from tridep.core.train.task import Task
from tridep.distill.lemmas import silver_lemmas
from tridep.distill.sampling import sample_parts, word_count
from tridep.distill.segmenting import better_tokenizer, spaced_tokens, with_silver_words
from tridep.errors import InputError, warn
from tridep.pipeline.model import Model
from tridep.progress import Progress
from tridep.sentence import Sentence
from tridep.tokenizer.tokenizer import Tokenizer, tokenized
from tridep.training import costs
from tridep.training.fitting import Fitting
from tridep.training.teaching.cache import Cache
from tridep.training.teaching.countdown import Countdown
from tridep.training.teaching.labelling import Labeller
from tridep.training.teaching.teacher import own_teacher, teacher_preset

RAW_PER_WORD = 45  # raw words to label for each word of the treebank, unless told
MOST_RAW = 900_000  # an encoder labels so many in about a quarter of an hour on two cores
MOST_SEGMENTED = 600_000  # words, which the encoder must read a second time
MERITS = ("LAS", "UAS", "F1")  # the first of these that dev has judges a model

Scores = dict[str, float]


@dataclass(frozen=True)
class Teaching:
    """With no `teacher` one is trained: on the `encoder` if there is one.

    With a `baseline`, a model of the treebank alone is trained too, and kept if it wins on dev.
    """

    teacher: Model | None
    encoder: Any
    words: int | None
    scheduler: Any
    baseline: bool


def teach(student: Fitting, task: Task, teaching: Teaching, whole: list[Sentence]) -> Model:
    """`whole` has any held-out sentences too."""
    size, cache = sum(map(len, whole)), Cache()
    wanted = teaching.words or min(MOST_RAW, RAW_PER_WORD * size)
    parts = _sample(task, wanted)
    steps = _estimates(student, teaching, size, word_count(parts))
    run = replace(student.run, report=Countdown(student.run.report, steps))
    student = replace(student, run=run)

    teacher = teaching.teacher or own_teacher(student, task, teaching.encoder, whole, cache)
    scores = student.score(teacher, task) if teaching.teacher else _dev(teacher)
    facts: dict[str, Any] = {"kept": "student", "teacher": _told(run, "Teacher", scores)}
    if encoder := teacher.info.get("encoder"):
        facts["encoder"] = os.path.basename(encoder) if os.path.isabs(encoder) else encoder
    labeller = Labeller(teacher, cache, teaching.scheduler, run)
    tokenizer = _taught_tokenizer(student.tokenizer, labeller, task, whole, wanted)
    if tokenizer is not student.tokenizer:
        student, task = replace(student, tokenizer=tokenizer), _split_anew(task, tokenizer, run)
        parts = _sample(task, wanted)
    silver, facts["words"] = labeller.label(parts), word_count(parts)
    del teacher, labeller, parts

    run.report(Progress("student", 0, 1, "Training the student."))
    sources = replace(task.sources, lemmas=silver_lemmas(part.sentences for part in silver))
    model = student.fit(replace(task, silver=silver, sources=sources))
    facts["student"] = _told(run, "Student", _dev(model))
    if teaching.baseline:
        run.report(Progress("baseline", 0, 1, "Training a baseline, on the treebank alone."))
        baseline = student.fit(plain := replace(task, clusters=None))
        facts["baseline"] = _told(run, "Baseline", _dev(baseline))
        if _merit(facts["baseline"]) > _merit(facts["student"]):
            name = cast(RawText, task.raw).name
            warn(f"{name} did not help on dev and was left out. Try text like the treebank's.")
            model, facts["kept"] = student.refit(baseline, plain, whole), "baseline"
    return Model(replace(model._pipeline, info=model.info | {"teaching": facts}))


def _sample(task: Task, words: int) -> list[str]:
    assert task.raw
    if parts := sample_parts(task.raw, words):
        return parts
    raise InputError(f"{task.raw.name} has no sentence that fits in {words:,} words. Give more.")


def _estimates(student: Fitting, teaching: Teaching, size: int, words: int) -> dict[str, float]:
    """The seconds of each step, but for segmenting: only the teacher shows whether it is needed."""
    threads, given = student.run.threads, teaching.teacher
    runs_encoder = bool(given._pipeline.analyzer.encoder() if given else teaching.encoder)
    return {
        "teacher": costs.training_seconds(teacher_preset(teaching.encoder), size, threads),
        "segmenting": 0,
        "labelling": costs.labelling_seconds(words, runs_encoder, threads),
        "student": costs.student_seconds(words, size) * getattr(student.options, "effort", 1),
        "baseline": teaching.baseline * costs.training_seconds(student.info["preset"], size, 1),
    }


def _taught_tokenizer(
    own: Tokenizer, labeller: Labeller, task: Task, whole: list[Sentence], words: int
) -> Tokenizer:
    teachers, run = labeller.teacher._pipeline.tokenizer, labeller.run
    tokenizer = better_tokenizer(own, teachers, task.dev)
    if not (teachers.segmenter.probe and task.raw and task.raw.input == "text"):
        return tokenizer
    parts = sample_parts(map(spaced_tokens, task.raw.sentences()), min(words, MOST_SEGMENTED))
    seconds = costs.labelling_seconds(word_count(parts), True, run.threads)
    cast(Countdown, run.report).steps["segmenting"] = seconds
    silver = (part.sentences for part in labeller.segment(parts))
    return with_silver_words(tokenizer, whole, silver, run)


def _split_anew(task: Task, tokenizer: Tokenizer, run: Run) -> Task:
    """With the raw text, and its clusters, in the words of this tokenizer."""
    assert task.raw
    raw = task.raw.split_by(partial(tokenized, tokenizer))
    if not (task.clusters and raw.input == "text"):
        return replace(task, raw=raw)
    from tridep.tagger.train.clusters import induce_clusters  # scikit-learn is slow to import

    return replace(task, raw=raw, clusters=induce_clusters(raw, task.train, run))


def _dev(model: Model) -> Scores:
    return model.info.get("dev", {})


def _merit(scores: Scores) -> float:
    return next((scores[name] for name in MERITS if name in scores), 0.0)


def _told(run: Run, who: str, scores: Scores) -> Scores:
    shown = [
        f"{name} {scores[name]:.2f}" for name in ("UAS", "LAS", "F1", "UPOS") if name in scores
    ]
    note = f"{who} on dev: {', '.join(shown)}." if shown else ""
    run.report(Progress(who.lower(), 1, 1, note))
    return scores
