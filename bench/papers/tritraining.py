"""The tables of Søgaard and Rishøj (2010), on test files with gold tags, no FEATS or lemmas.

python -m bench.papers.tritraining [da_ddt] [pt_bosque] [--only paper|baselines|stack|default]
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache, partial
from itertools import accumulate, pairwise
from pathlib import Path

import fire
import numpy as np

import tridep
from bench.common import data as data_folder
from bench.common import header, row
from bench.papers.s3vm import ArcClassifier
from tridep.core.batch import Batch
from tridep.core.train.raw_text import RawText
from tridep.core.train.run import Run
from tridep.core.train.task import Task
from tridep.dependency.parser import Trees
from tridep.dependency.train.analyzer import train_tagging
from tridep.dependency.train.examples import TrainingData
from tridep.methods.stack.train import method as stacking
from tridep.methods.tritrain.parser import Triad, TriadParser
from tridep.methods.tritrain.train import method as tritraining
from tridep.progress import silent
from tridep.sentence import BLANK, Sentence
from tridep.tagger.train.clusters import induce_clusters
from tridep.tokenizer.tokenizer import tokenized
from tridep.tokenizer.train.tokenizer import train_tokenizer
from tridep.training.presets import PRESETS

TREEBANKS = {"da_ddt": ("conll", "da.txt"), "pt_bosque": ("conllu", "pt.txt")}
MEMBERS = {
    "paper": ("mst2", "malt/mst2", "malt/mst1"),
    "strong": ("mst3 and a network", "malt/mst3 and a network", "malt/mst3 and a taught network"),
}
BASELINES = ("self-training", "bootstrap", "co-forest", "tri-training")

Rows = Iterator[tuple[str, Trees]]


@dataclass
class SetUp:
    data: TrainingData
    test: Batch
    run: Run


@dataclass
class Level:
    """A triad, and its parses of the held-out sentences, the raw text and the test file."""

    triad: Triad
    unseen: list[tritraining.Parsed]
    raw: list[tritraining.Parsed]
    parses: list[Trees]


def read(name: str, part: str) -> list[Sentence]:
    # In pt_bosque, XPOS names the word's syntactic function, and only the training file has it.
    hidden = ("feats", "lemmas", "xpos") if name == "pt_bosque" else ("feats", "lemmas")
    sentences = tridep.read(data_folder() / name / f"{part}.{TREEBANKS[name][0]}")
    return [replace(s, **{column: [BLANK] * len(s) for column in hidden}) for s in sentences]


def set_up(name: str, clusters: bool, threads: int) -> SetUp:
    preset = PRESETS["default"]
    run = Run(preset if clusters else preset.without_clusters(), 0, threads, silent)
    train, dev, test = (read(name, part) for part in ("train", "dev", "test"))
    tokenize = partial(tokenized, train_tokenizer(train[:500], run))
    text = RawText(Path(data_folder(), "raw", TREEBANKS[name][1]), None, tokenize)
    found = induce_clusters(text, train, run) if clusters else None
    data = train_tagging(Task(train, dev + test, True, text, clusters=found), run).data
    is_dev = np.arange(len(data.dev)) < len(dev)
    return SetUp(replace(data, dev=data.dev.take(is_dev)), data.dev.take(~is_dev).batch, run)


def level_one(setup: SetUp, name: str, **settings: str) -> Level:
    data, run, options = setup.data, setup.run, tritraining.Options(triad=name, **settings)
    seen, unseen = tritraining.split(data.train, options.held_out, run.random("held out"))
    triad = tritraining.train_triad(replace(data, train=seen), options, run)
    raw = list(tritraining.parse_raw(triad, data.raw(options.raw_sentences)))
    return Level(triad, list(tritraining.parse_all(triad, unseen)), raw, triad.parse(setup.test))


def level_two(setup: SetUp, level: Level, **settings: str) -> Trees:
    """As `tritraining.train` goes on."""
    options = tritraining.Options(**settings)
    raw = [] if options.learner == "supervised" else level.raw
    parser = tritraining.train_classifiers(level.triad, level.unseen, raw, options, setup.run)
    if parser.chooses:
        return tritraining.no_worse_than_members(parser, setup.data.dev, setup.run).parse(
            setup.test
        )
    return parser.combine(setup.test, level.parses)


def combinations(setup: SetUp, level: Level, name: str) -> Rows:
    yield from zip(MEMBERS[name], level.parses)
    yield "Vote", TriadParser(level.triad, None, None, 1, True).combine(setup.test, level.parses)
    # Raw text teaches a member of the strong triad, so its control needs another triad.
    control = level if name == "paper" else level_one(setup, name, learner="supervised")
    for classes in ("offsets", "proposals") if name == "paper" else ("proposals",):
        learn = partial(level_two, setup, triad=name, classes=classes)
        yield f"Forests over {classes}, no raw text", learn(control, learner="supervised")
        yield f"Tri-training over {classes}", learn(level)


def baselines(setup: SetUp, level: Level) -> Rows:
    classifier = ArcClassifier(level.triad)
    unseen = tritraining.Examples.join([examples for examples, _ in level.unseen])
    raw = [(examples.batch, parses) for examples, parses in level.raw]
    classifier.fit((unseen.batch, level.triad.parse(unseen.batch)), unseen.heads, raw)
    yield "S3VM", Trees(classifier.heads(setup.test, level.parses), level.parses[1].labels)
    for learner in BASELINES:
        yield learner, level_two(setup, level, triad="paper", classes="offsets", learner=learner)


def stacked(setup: SetUp) -> Rows:
    data, test, run = setup.data, setup.test, setup.run
    yield "mst3", stacking.train_graph(data, 3, None, run).parse(test)
    parser = stacking.train(data, stacking.Options(), run)
    yield "The network", parser.guide.parse(test)
    yield "network/mst3", parser.parse(test)


def report(title: str, test: list[Sentence], labels: list[str], rows: Rows, bases: int) -> None:
    """Gains and p-values are for LAS, against the best of the first `bases` rows."""
    spans = list(pairwise([0, *accumulate(map(len, test))]))
    systems = {}
    for name, trees in rows:
        heads, names = trees.heads.tolist(), [labels[label] for label in trees.labels]
        systems[name] = [
            replace(s, heads=heads[a:b], deprels=names[a:b]) for s, (a, b) in zip(test, spans)
        ]
    scores = {name: tridep.evaluate(test, parsed, by="length") for name, parsed in systems.items()}
    best = max(list(scores)[:bases], key=lambda name: scores[name].las)
    header(title, "LAS", "UAS", "F1 of arcs of 7 words or more", "Gain", "p")
    for name, score in scores.items():
        p_value = tridep.evaluate(test, systems[name], against=systems[best]).p_value
        gain = (
            ("", "") if name == best else (f"{score.las - scores[best].las:+.2f}", f"{p_value:.4f}")
        )
        row(name, score.las, score.uas, f"{score.breakdown['7+'].f1:.1f}", *gain)


def main(*names: str, only: str | None = None, threads: int = 1) -> None:
    for name in names or TREEBANKS:
        plain = set_up(name, False, threads)
        show = partial(report, test=read(name, "test"), labels=plain.data.labels)
        paper = cache(partial(level_one, plain, "paper"))
        if only in (None, "paper"):
            show(f"{name}, the paper's triad", rows=combinations(plain, paper(), "paper"), bases=3)
        if only in (None, "baselines"):
            show(f"{name}, baselines", rows=baselines(plain, paper()), bases=1)
        if only in (None, "stack"):
            show(f"{name}, stacking", rows=stacked(plain), bases=1)
        if only in (None, "default"):
            setup = set_up(name, True, threads)
            rows = combinations(setup, level_one(setup, "strong"), "strong")
            show(f"{name}, the strong triad", rows=rows, bases=3)


if __name__ == "__main__":
    fire.Fire(main)
