"""`tridep.train`: from a treebank to a whole model."""

import os
from dataclasses import asdict, replace
from functools import partial
from typing import Any

from tridep.core.threads import thread_count
from tridep.core.train.options import Method
from tridep.core.train.raw_text import RawText
from tridep.core.train.run import Preset, Run
from tridep.core.train.sources import read_sources
from tridep.core.train.task import Task
from tridep.dependency.train.tagging_only import TAGGING_ONLY, teaches_only_tags
from tridep.errors import UsageError, warn
from tridep.formats.files import FilePath, source_name
from tridep.pipeline.model import Model, load
from tridep.pipeline.pipeline import Pipeline
from tridep.progress import Progress, Report, silent
from tridep.sentence import Sentence, locate
from tridep.tokenizer.tokenizer import tokenized
from tridep.tokenizer.train.tokenizer import train_tokenizer
from tridep.training.adapting import adapt, inherited_settings
from tridep.training.extras import Extras
from tridep.training.fitting import Fitting
from tridep.training.methods import METHODS, for_brackets, method_named
from tridep.training.presets import PRESETS
from tridep.training.teaching import teach
from tridep.training.treebanks import (
    Treebank,
    both_kinds,
    by_kind,
    hold_out,
    name_of,
    read_treebank,
    require_structure,
)
from tridep.version import __version__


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
    skip_bad: bool = False,
    lexicon: FilePath | None = None,
    encoder: FilePath | None = None,
    vectors: FilePath | None = None,
    teacher: Model | FilePath | None = None,
    raw_words: int | None = None,
    scheduler: Any = None,
    baseline: bool = True,
    **settings: Any,
) -> Model:
    """Learn a whole pipeline from a treebank: a file, a folder, a list of them, or Sentences.

    `settings` are the method's own. `scheduler` is a Dask client or its address. `progress` is
    called with a `Progress` now and then, from any thread. The same seed gives the same model at
    any number of threads.
    """
    run = _run(preset, seed, threads, progress)
    start = _resumed(resume)
    if start:
        own = PRESETS["accurate"] if method_named(start.info["method"]).networks else run.preset
        run = replace(run, preset=replace(own, encoder=None))
        settings = inherited_settings(start) | settings
        gold_tags = gold_tags or start.info.get("gold_tags", False)
    extras = Extras(run.preset, encoder, vectors, teacher, raw_words, scheduler)
    if chosen := _method(method, run.preset, start):  # bad usage is heard of before a long read
        _checked(chosen, settings, raw)
    sentences, phrases = both_kinds(read_treebank(treebank, encoding, skip_bad))
    usual = run.preset.method if sentences[0].tree is None else for_brackets(run.preset)
    chosen = chosen or method_named(usual)
    if phrases and chosen.name != "neural":
        raise UsageError(
            f"{locate(phrases[0])} has brackets, and {locate(sentences[0])} has dependencies. "
            "For one model with both, give --preset accurate or best, and no --method."
        )
    options = _checked(chosen, settings, raw)
    if teaches_only_tags(sentences) and not (start or chosen.phrases):
        warn(f"{name_of(treebank)} has no heads, so the model will give tags and no trees.")
        chosen, options = TAGGING_ONLY, TAGGING_ONLY.options()
    else:
        require_structure(sentences, name_of(treebank), chosen.phrases)
    given = [] if dev is None else read_treebank(dev, encoding, skip_bad)
    held_out, phrases_dev = by_kind(given) if phrases else (given, [])
    fitted, held_out = (sentences, held_out) if held_out else hold_out(sentences, run.random("dev"))
    if dev is not None and chosen.parses:
        require_structure(held_out, name_of(dev), chosen.phrases)
    if phrases and not phrases_dev:
        phrases, phrases_dev = hold_out(phrases, run.random("dev of phrases"))

    if lexicon is not None and chosen.phrases:
        raise UsageError("--lexicon serves the tags and lemmas of dependency models. Leave it out.")
    extras.check(chosen, raw is not None, start is not None)
    extras.open(chosen, sentences, run.report)
    run.report(Progress("tokenizer", 0, 1))
    sources = read_sources(lexicon, raw, encoding, sentences, skip_bad)
    tokenizer = start.tokenizer if start else train_tokenizer(sentences, run, sources)
    run.report(Progress("tokenizer", 1, 1))
    tokenizer = extras.probed(tokenizer, sentences, run)
    text = None if raw is None else RawText(raw, encoding, partial(tokenized, tokenizer), skip_bad)
    task = Task(fitted, held_out, gold_tags, text, start.analyzer if start else None)
    task = replace(task, sources=sources, phrases=phrases, phrases_dev=phrases_dev)
    info: dict[str, Any] = {
        "method": chosen.name,
        "preset": start.info.get("preset") if start else preset,
        "options": {name.rstrip("_"): value for name, value in asdict(options).items()},
        "seed": seed,
        "gold_tags": bool(gold_tags),
        "treebank": _describe(treebank, sentences),
        "raw": text and os.path.basename(text.name),
        "lexicon": lexicon and os.path.basename(source_name(lexicon)),
        "resumed_from": start and start.info.get("treebank"),
        "version": __version__,
    }
    if start:
        return adapt(start, Fitting(chosen, options, run, tokenizer, info), task, sentences)
    if chosen.networks:
        task = replace(task, pretrained=extras.source(sentences, encoding))
    teaching = extras.teaching(chosen, baseline)
    is_usable = bool(text and (teaching or chosen.clusters) and text.check(sentences))
    if text and is_usable and chosen.clusters:
        from tridep.tagger.train.clusters import induce_clusters  # scikit-learn is slow to import

        task = replace(task, clusters=induce_clusters(text, fitted, run))
    fitting = Fitting(chosen, options, run, tokenizer, info | extras.summary(chosen))
    if is_usable and teaching:
        return teach(fitting, task, teaching, sentences)
    return fitting.refit(fitting.fit(task), task, sentences)


def _run(preset: str, seed: int, threads: int | None, progress: Report | None) -> Run:
    if preset not in PRESETS:
        raise UsageError(f"there is no preset {preset!r}. Choose from {', '.join(PRESETS)}.")
    if not isinstance(seed, int) or seed < 0:
        raise UsageError(f"--seed takes a whole number from 0 up, not {seed!r}.")
    return Run(PRESETS[preset], seed, thread_count(threads), progress or silent)


def _method(name: str | None, preset: Preset, start: Pipeline | None) -> Method | None:
    """The method, unless the treebank must tell. A network's preset makes `svm` mean `neural`."""
    usual = start.info["method"] if start else preset.method
    name = "neural" if (name, usual) == ("svm", "neural") else name
    if start and name not in (None, usual):
        raise UsageError(f"--resume keeps the model's method, {usual}. Leave out --method.")
    return method_named(name or usual) if start or name is not None else None


def _resumed(resume: Model | FilePath | None) -> Pipeline | None:
    if resume is None:
        return None
    pipeline = (resume if isinstance(resume, Model) else load(resume))._pipeline
    own = pipeline.info["method"]
    resumes = own in METHODS and method_named(own).resumes and pipeline.analyzer.offers("--resume")
    if not resumes:
        raise UsageError(
            "--resume needs a model of the method svm, transition, neural or span. "
            "An accurate model of format 1 lacks it too. Train anew."
        )
    return pipeline


def _checked(method: Method, settings: dict[str, Any], raw: object) -> Any:
    """The method's options."""
    options = method.read_options(settings)
    if method.needs_raw and raw is None:
        raise UsageError(
            f"the method {method.name} learns from raw text. Give some with --raw FILE."
        )
    return options


def _describe(treebank: Treebank, sentences: list[Sentence]) -> dict[str, Any]:
    name = os.path.basename(name_of(treebank))
    return {"name": name, "sentences": len(sentences), "words": sum(map(len, sentences))}
