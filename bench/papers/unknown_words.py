"""The tables of Huang, Wong and Chao (2014): models of unknown words.

    python -m bench.papers.unknown_words [zh_sinica] [en_ptb] [--seeds 3]

Each seed trains one grammar, which all the models share. Figures are means over the seeds.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from statistics import mean

import fire
import numpy as np

import tridep
from bench.common import data, header, row
from tridep.methods.pcfgla.parser import PhraseParser
from tridep.methods.pcfgla.train.graph_lexicon import sample
from tridep.methods.pcfgla.train.method import tag_raw_text, with_graph
from tridep.methods.pcfgla.train.options import USUAL, Options
from tridep.methods.pcfgla.train.trainer import Trainer
from tridep.metrics.brackets import BracketScores, evaluate_brackets
from tridep.sentence import Sentence

# The raw text, and what `tridep train` chooses on each dev file.
TREEBANKS = {
    "zh_sinica": ("zh.txt", Options(cycles=3, binarize="right")),
    "en_ptb": ("en.txt", Options(cycles=4, binarize="right")),
}
GRAPH_WEIGHT = 0.5
ROWS = [  # the model of spelling, and the text of the graph
    ("class", None),
    ("signature", None),
    ("first-character", None),
    ("last-character", None),
    ("class", "raw text"),
    ("class", "raw text and dev words"),
    ("last-character", "raw text"),
]


def parsers(name: str, dev: list[Sentence], seeds: int) -> Iterator[tuple[str, PhraseParser]]:
    path, options = TREEBANKS[name]
    trainer = Trainer(tridep.read(data() / name / "train.mrg"), [], options)
    with open(data() / "raw" / path, encoding="utf-8") as lines:
        raw = sample(map(str.split, lines), np.random.default_rng(0))
    texts = {"raw text": raw, "raw text and dev words": [s.forms for s in dev] + raw}
    grammars = [trainer.refine(USUAL, np.random.default_rng(seed)) for seed in range(seeds)]
    together = trainer.parser([each for trained in grammars for each in trained], "class")
    graphs = {
        title: with_graph(trainer, together, tag_raw_text(trainer, text)).lexicon.graph
        for title, text in texts.items()
    }
    for seed, trained in enumerate(grammars):
        own = slice(seed * len(trained), (seed + 1) * len(trained))
        for model, text in ROWS:
            parser = trainer.parser(trained, model)
            if text:
                graph = replace(graphs[text], subtags=graphs[text].subtags[own])
                lexicon = replace(parser.lexicon, graph=graph, graph_weight=GRAPH_WEIGHT)
                parser = replace(parser, lexicon=lexicon)
            yield f"`{model}`" + (f", graph of {text}" if text else ""), parser


def score(parser: PhraseParser, gold: list[Sentence]) -> BracketScores:
    trees = parser.parse(gold, retag=True, warn=lambda message: None)
    parsed = [Sentence(tree.words(), tree=tree) for tree in trees]
    return evaluate_brackets(gold, parsed, parser.knows)


def gain(runs: list[BracketScores], baselines: list[BracketScores]) -> str:
    gains = sorted(run.f1 - baseline.f1 for run, baseline in zip(runs, baselines))
    return f"{mean(gains):+.2f} ({gains[0]:+.1f} to {gains[-1]:+.1f})" if any(gains) else ""


def main(*names: str, seeds: int = 3) -> None:
    for name in names or TREEBANKS:
        dev, test = (tridep.read(data() / name / f"{part}.mrg") for part in ("dev", "test"))
        on_dev, on_test = defaultdict(list), defaultdict(list)
        for model, parser in parsers(name, dev, seeds):
            on_dev[model].append(score(parser, dev))
            on_test[model].append(score(parser, test))
        header(name, "Dev F1", "Gain", "Test F1", "Gain", "Test tags", "Unknown tags")
        for model, runs in on_test.items():
            row(
                model,
                mean(run.f1 for run in on_dev[model]),
                gain(on_dev[model], on_dev["`class`"]),
                mean(run.f1 for run in runs),
                gain(runs, on_test["`class`"]),
                mean(run.tags for run in runs),
                mean(run.unknown_tags for run in runs),
            )


if __name__ == "__main__":
    fire.Fire(main)
