"""The teacher that is trained where none is given."""

import hashlib
import json
from contextlib import suppress
from dataclasses import replace
from typing import Any

from tridep.core.train.task import Task
from tridep.errors import ModelError
from tridep.nn.train.sources import EncoderSource, Store, WordSource
from tridep.nn.train.tables import cluster_table
from tridep.pipeline.model import Model, load
from tridep.progress import Progress
from tridep.sentence import TEXT_COLUMNS, Sentence
from tridep.tokenizer.train.probe import train_probe
from tridep.training.fitting import Fitting
from tridep.training.methods import method_named
from tridep.training.presets import PRESETS
from tridep.training.teaching.cache import Cache
from tridep.version import __version__


def teacher_preset(encoder: Any) -> str:
    return "best" if encoder else "accurate"


def own_teacher(
    student: Fitting, task: Task, encoder: Any, whole: list[Sentence], cache: Cache
) -> Model:
    """It reads the `encoder`, or else the text's word vectors. Every student gets the same."""
    info = {name: student.info[name] for name in ("seed", "treebank", "version")}
    info["preset"] = teacher_preset(encoder)
    run = replace(student.run, preset=PRESETS[info["preset"]])
    method = method_named(info.setdefault("method", "span" if student.method.phrases else "neural"))
    clusters = None if encoder else task.clusters
    own = Task(task.train, task.dev, clusters=clusters, sources=task.sources)
    own = replace(own, phrases=task.phrases, phrases_dev=task.phrases_dev)
    name = _digest(own, encoder, run.seed) + ".tridep"
    with suppress(ModelError):
        teacher = load(cache.folder / name)
        if encoder:  # wherever it lay when the teacher was saved
            teacher._pipeline.analyzer.encoder().encoder = encoder
        return teacher
    run.report(Progress("teacher", 0, 1, "Training a teacher."))
    tokenizer = student.tokenizer
    if encoder:
        own = replace(own, pretrained=EncoderSource(Store(encoder)))
        if task.raw and task.raw.input == "text":
            segmenter = replace(tokenizer.segmenter, probe=train_probe(whole, encoder, run))
            tokenizer = replace(tokenizer, segmenter=segmenter)
    elif clusters:
        own = replace(own, pretrained=WordSource(cluster_table(clusters)))
    fitting = Fitting(method, method.options(), run, tokenizer, info)
    teacher = fitting.refit(fitting.fit(own), own, whole)
    with cache.writing(name) as path:
        teacher.save(path)
    return teacher


def _digest(task: Task, encoder: Any, seed: int) -> str:
    """Of all that the teacher depends on."""
    digest = hashlib.sha256()

    def add(*facts: object) -> None:
        digest.update(json.dumps(facts).encode())

    add(__version__, seed, encoder and (encoder.fingerprint, encoder.recipe), len(task.train))
    for s in (*task.train, *task.dev, *task.phrases, *task.phrases_dev):
        add(s.forms, s.heads, s.comments, s.multiword_tokens, s.tree and str(s.tree))
        add(*(getattr(s, name) for name in TEXT_COLUMNS))
    sources = task.sources
    add(sources.entries, sources.words, sources.firsts, list(sources.after_periods.items()))
    for array in task.clusters or ():
        digest.update(array.tobytes())  # it may not be contiguous
    return digest.hexdigest()[:32]
