"""`tridep.train`: from a treebank to a whole model."""

import os
from dataclasses import asdict, replace
from typing import Any

from tridep.errors import UsageError
from tridep.formats.files import FilePath
from tridep.metrics import evaluate
from tridep.pipeline.analyzer import Analyzer
from tridep.pipeline.dependencies import DependencyAnalyzer
from tridep.pipeline.graph_parser import GraphParser
from tridep.pipeline.model import Model, load
from tridep.pipeline.phrases import PhraseAnalyzer
from tridep.pipeline.pipeline import Pipeline
from tridep.pipeline.threads import thread_count
from tridep.progress import Progress, Report, silent
from tridep.sentence import BLANK, Sentence
from tridep.trainers import accurate
from tridep.trainers.dependencies import Task, train_analyzer
from tridep.trainers.examples import Run
from tridep.trainers.methods import NEEDS_RAW, method_module, options_for
from tridep.trainers.presets import PRESETS
from tridep.trainers.raw_text import RawText
from tridep.trainers.tokenizing import train_tokenizer
from tridep.trainers.treebanks import Treebank, hold_out, name_of, read_treebank, require_structure
from tridep.version import __version__

MOST_REFITTED = 5000  # sentences; a larger treebank does not miss the held-out ones


def train(
    treebank: Treebank,
    *,
    dev: Treebank | None = None,
    raw: FilePath | None = None,
    method: str | None = None,
    preset: str = "default",
    gold_tags: bool = False,
    seed: int = 0,
    threads: int | None = None,
    resume: Model | FilePath | None = None,
    encoding: str | None = None,
    progress: Report | None = None,
    **settings: Any,
) -> Model:
    """Learn a whole pipeline from a treebank: a path, or Sentences.

    `settings` are the method's own. `progress` is called with a `Progress` now and then, from
    any thread. The same seed gives the same model at any number of threads.
    """
    run = _run(preset, seed, threads, progress)
    start = _resumed(resume, method, raw)
    if method is not None:
        options_for(method, settings)  # so that bad usage is heard of before a long read
    if method in NEEDS_RAW and raw is None:
        raise UsageError(f"the method {method} learns from raw text. Give some with --raw FILE.")
    sentences = read_treebank(treebank, encoding)
    if method is None and start is None and sentences[0].tree is not None:
        method = "pcfgla"
    method = method or ("transition" if preset == "fast" and start is None else "svm")
    options = options_for(method, settings)
    require_structure(sentences, name_of(treebank), method == "pcfgla")
    if dev is None:
        fitted, held_out = hold_out(sentences, run.random("dev"))
    else:
        fitted, held_out = sentences, read_treebank(dev, encoding)
        require_structure(held_out, name_of(dev), method == "pcfgla")

    run.report(Progress("tokenizer", 0, 1))
    tokenizer = start.tokenizer if start else train_tokenizer(sentences, run)
    run.report(Progress("tokenizer", 1, 1))
    text = None if raw is None else RawText(raw, encoding, tokenizer)
    old = start.analyzer if start and isinstance(start.analyzer, DependencyAnalyzer) else None
    task = Task(fitted, held_out, gold_tags, text, old)
    info: dict[str, Any] = {
        "method": method,
        "preset": start.info.get("preset") if start else preset,
        "options": {name.rstrip("_"): value for name, value in asdict(options).items()},
        "seed": seed,
        "gold_tags": bool(gold_tags),
        "treebank": _describe(treebank, sentences),
        "raw": text and os.path.basename(text.name),
        "resumed_from": start and start.info.get("treebank"),
        "version": __version__,
    }
    if text and method != "pcfgla" and text.check(sentences) and method != "convex":
        from tridep.trainers.clusters import induce_clusters  # scikit-learn is slow to import

        task = replace(task, clusters=induce_clusters(text, fitted, run))
    will_refit = len(fitted) < len(sentences) <= MOST_REFITTED and method in ("svm", "transition")
    analyzer: Analyzer
    if task.clusters and method == "svm" and preset != "accurate":
        from tridep.trainers.raw_learning import learn_from_raw

        analyzer, task = learn_from_raw(task, method_module(method).train, options, run, will_refit)
    else:
        analyzer = _fit(method, task, options, run)
    pipeline = Pipeline(info, tokenizer, analyzer)
    if isinstance(pipeline.analyzer, PhraseAnalyzer):
        info["grammar"] = pipeline.analyzer.parser.summary()
    if held_out is not fitted:
        info["dev"] = _scores(Model(pipeline), held_out, not gold_tags, run.threads)
    if will_refit:
        run.report(Progress("training", 0, 1, "Training again, with the held-out sentences."))
        task = replace(task, train=sentences)
        if task.taught:
            from tridep.trainers.raw_learning import teach_again

            task = teach_again(task, method_module(method).train, options, run)
        pipeline.analyzer = _fit(method, task, options, run)
        _keep_calibration(analyzer, pipeline.analyzer)
    return Model(pipeline)


def _run(preset: str, seed: int, threads: int | None, progress: Report | None) -> Run:
    if preset not in PRESETS:
        raise UsageError(f"there is no preset {preset!r}. Choose from {', '.join(PRESETS)}.")
    if not isinstance(seed, int) or seed < 0:
        raise UsageError(f"--seed takes a whole number from 0 up, not {seed!r}.")
    return Run(PRESETS[preset], seed, thread_count(threads), progress or silent)


def _resumed(resume: Model | FilePath | None, method: str | None, raw: object) -> Pipeline | None:
    if resume is None:
        return None
    pipeline = (resume if isinstance(resume, Model) else load(resume))._pipeline
    parser = getattr(pipeline.analyzer, "parser", None)
    methods = {pipeline.info["method"], method or "svm"}
    if methods != {"svm"} or type(parser) is not GraphParser:
        raise UsageError(
            "only a model of the default method and preset offers --resume. Train anew."
        )
    if raw is not None:
        raise UsageError("--resume keeps the model's word clusters. Leave out --raw.")
    return pipeline


def _fit(method: str, task: Task, options: Any, run: Run) -> Analyzer:
    is_blended = method == "svm" and run.preset.name == "accurate" and not task.start
    trainer = (accurate if is_blended else method_module(method)).train
    if method != "pcfgla":
        return train_analyzer(task, trainer, options, run)
    shared = {"preset": run.preset.name, "seed": run.seed, "threads": run.threads}
    return PhraseAnalyzer(
        trainer(task.train, task.dev, task.raw, options, report=run.report, **shared)
    )


def _keep_calibration(first: Analyzer, analyzer: Analyzer) -> None:
    """Only the first model has not seen the dev sentences, so only it could be calibrated."""
    assert isinstance(first, DependencyAnalyzer) and isinstance(analyzer, DependencyAnalyzer)
    if isinstance(first.parser, GraphParser) and isinstance(analyzer.parser, GraphParser):
        analyzer.parser.calibration = first.parser.calibration


def _describe(treebank: Treebank, sentences: list[Sentence]) -> dict[str, Any]:
    name = os.path.basename(name_of(treebank))
    return {"name": name, "sentences": len(sentences), "words": sum(map(len, sentences))}


def _scores(model: Model, dev: list[Sentence], retag: bool, threads: int) -> dict[str, float]:
    """The scores of the columns that both the model and the dev sentences fill."""
    parsed = model.parse(dev, retag=retag, threads=threads)
    scores = evaluate(dev, parsed).as_dict()
    if parsed[0].tree is not None:
        return {"F1": round(scores["f1"], 2), "tags": round(scores["tags"], 2)}
    columns = (
        {"upos": "UPOS", "xpos": "XPOS", "feats": "FEATS", "lemmas": "lemmas"} if retag else {}
    )
    shown = {"uas": "UAS"} | {
        "las" if column == "deprels" else column: title
        for column, title in ({"deprels": "LAS"} | columns).items()
        if all(any(set(getattr(s, column)) != {BLANK} for s in side) for side in (dev, parsed))
    }
    return {title: round(scores[name], 2) for name, title in shown.items()}
