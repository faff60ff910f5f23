"""`--raw`: a slow teacher labels the text, and the chosen model learns from it. Dev decides."""

import hashlib
import json
import os
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, replace
from functools import partial
from tempfile import TemporaryDirectory
from typing import Any, cast

from tridep.catalogue.cache import home
from tridep.core.threads import Steps, map_in_order
from tridep.core.train.run import Run
from tridep.core.train.task import Task
from tridep.dependency.analyzer import DependencyAnalyzer
from tridep.distill.lessons import Lessons, packed, sample_parts, sentences_of
from tridep.distill.teacher import label
from tridep.errors import InputError, ModelError, warn
from tridep.nn.train.sources import EncoderSource, Store, WordSource
from tridep.nn.train.tables import cluster_table
from tridep.pipeline.model import Model, load
from tridep.progress import Progress
from tridep.sentence import Sentence
from tridep.training.fitting import Fitting
from tridep.training.methods import method_named
from tridep.training.presets import PRESETS
from tridep.version import __version__

RAW_PER_WORD = 45  # raw words to label for each word of the treebank, unless told
MOST_RAW = 900_000  # an encoder labels so many in about a quarter of an hour on two cores
NOTE_SECONDS = 60


@dataclass(frozen=True)
class Teaching:
    """With no `teacher` one is trained: on the `encoder` if there is one."""

    teacher: Model | None
    encoder: Any
    words: int | None
    scheduler: Any


def teach(student: Fitting, task: Task, teaching: Teaching, whole: list[Sentence]) -> Model:
    """The student, or the baseline if that wins. `whole` has any held-out sentences too."""
    with _cache() as cache:
        return _teach(student, task, teaching, whole, cache)


@contextmanager
def _cache() -> Iterator[str]:
    folder = home() / "teaching"
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
    if os.access(folder, os.W_OK):
        yield str(folder)
        return
    warn(f"cannot write to {folder}, so the labelled text will not be kept. Set TRIDEP_HOME.")
    with TemporaryDirectory() as temporary:
        yield temporary


def _teach(
    student: Fitting, task: Task, teaching: Teaching, whole: list[Sentence], cache: str
) -> Model:
    assert task.raw
    run = student.run
    wanted = teaching.words or min(MOST_RAW, RAW_PER_WORD * sum(map(len, whole)))
    parts = sample_parts(task.raw, wanted)
    if not parts:
        raise InputError(
            f"{task.raw.name} has no sentence that fits in {wanted:,} words. Give more."
        )
    plain = replace(task, clusters=None)
    baseline = student.fit(plain)
    _tell(run, "Baseline", baseline)
    teacher = teaching.teacher or _own_teacher(student, task, teaching.encoder, whole, cache)
    scores = student.score(teacher, task) if teaching.teacher else teacher.info.get("dev", {})
    run.report(Progress("teacher", 1, 1, _line("Teacher", scores)))
    lessons = Lessons(os.path.join(cache, teacher.checksum[:32]), parts)
    label_missing(lessons, teacher, teaching.scheduler, run)
    report = {"words": lessons.words(), "teacher": scores, "baseline": baseline.info.get("dev", {})}
    if encoder := teacher.info.get("encoder"):
        report["encoder"] = os.path.basename(encoder) if os.path.isabs(encoder) else encoder
    del teacher
    taught = student.fit(replace(task, taught=lessons))
    _tell(run, "Student", taught)
    report["student"] = taught.info.get("dev", {})
    if _merit(baseline) > _merit(taught):
        warn(f"{task.raw.name} did not help on dev and was left out. Try text like the treebank's.")
        taught, report["kept"] = student.refit(baseline, plain, whole), "baseline"
    taught._pipeline.info["teaching"] = {"kept": "student"} | report
    return taught


def _own_teacher(
    student: Fitting, task: Task, encoder: Any, whole: list[Sentence], cache: str
) -> Model:
    """It depends on the treebank, the encoder or clusters, and the seed: not the student."""
    info = {name: student.info[name] for name in ("seed", "treebank", "version")}
    info["preset"] = "best" if encoder else "accurate"
    run = replace(student.run, preset=PRESETS[info["preset"]])
    method = method_named(info.setdefault("method", run.preset.method))
    fitting = Fitting(method, method.options(), run, student.tokenizer, info)
    own = Task(task.train, task.dev, clusters=None if encoder else task.clusters)
    key = hashlib.sha256(f"{__version__} {run.seed}".encode())
    for s in (*task.train, Sentence([]), *task.dev):
        key.update(json.dumps([s.forms, s.upos, s.xpos, s.feats, s.heads, s.deprels]).encode())
    clusters = (array.tobytes() for array in own.clusters or ())  # they may not be contiguous
    key.update(
        f"{encoder.fingerprint} {encoder.recipe}".encode() if encoder else b"".join(clusters)
    )
    path = os.path.join(cache, key.hexdigest()[:32] + ".tridep")
    with suppress(ModelError):
        teacher = load(path)
        if encoder:  # wherever it lay when the teacher was saved
            teacher._pipeline.analyzer.encoder().encoder = encoder
        return teacher
    run.report(Progress("teacher", 0, 1, "Training a teacher."))
    if encoder:
        own = replace(own, pretrained=EncoderSource(Store(encoder)))
    elif own.clusters:
        own = replace(own, pretrained=WordSource(cluster_table(own.clusters)))
    teacher = fitting.refit(fitting.fit(own), own, whole)
    teacher.save(path)
    return teacher


def label_part(teacher: Model, part: str) -> bytes:
    return packed(label(cast(DependencyAnalyzer, teacher._pipeline.analyzer), sentences_of(part)))


def label_missing(lessons: Lessons, teacher: Model, scheduler: Any, run: Run) -> None:
    missing = list(lessons.missing())
    kept = len(lessons) - len(missing)
    note = f"Labelling {lessons.words():,} words: {kept:,} of {len(lessons):,} parts are on disk."
    run.report(Progress("labelling", kept, len(lessons), note))
    start = noted = time.monotonic()
    for done, (part, lesson) in enumerate(_labelled(teacher, missing, scheduler, run), 1):
        lessons.keep(part, lesson)
        now, note = time.monotonic(), ""
        if done < len(missing) and (done == run.threads or now - noted > NOTE_SECONDS):
            left = round((now - start) / done * (len(missing) - done))
            noted, note = now, f"Labelling: about {left // 60}:{left % 60:02} minutes left."
        run.report(Progress("labelling", kept + done, len(lessons), note))


def _labelled(
    teacher: Model, parts: list[str], scheduler: Any, run: Run
) -> Iterator[tuple[str, bytes]]:
    def work(part: str) -> Steps[tuple[str, bytes]]:
        return part, (yield partial(label_part, teacher, part))

    if scheduler is None or not parts:
        yield from map_in_order(work, iter(parts), run.threads)
        return
    from tridep.cluster.connection import connect
    from tridep.cluster.mapping import map_with_model

    with ExitStack() as stack:
        if isinstance(scheduler, str):
            scheduler = stack.enter_context(connect(scheduler, workers=run.threads))
        yield from map_with_model(scheduler, label_part, teacher, parts)


def _merit(model: Model) -> float:
    scores = model.info.get("dev", {})
    return scores.get("LAS", scores.get("UAS", 0.0))


def _tell(run: Run, who: str, model: Model) -> None:
    run.report(Progress(who.lower(), 1, 1, _line(who, model.info.get("dev", {}))))


def _line(who: str, scores: dict[str, float]) -> str:
    shown = [f"{name} {scores[name]:.2f}" for name in ("UAS", "LAS", "UPOS") if name in scores]
    return f"{who} on dev: {', '.join(shown)}." if shown else ""
