"""The tables of Huang, Wong and Chao (2014): models of unknown words, on the test files.

    python -m bench.papers.unknown_words [zh_sinica] [en_ptb] [--seeds 3]

Each seed trains one grammar, which all the models share. Figures are means over the seeds.
"""

import os
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from statistics import mean

import fire
import numpy as np

import tridep
from tridep.methods.pcfgla.parser import PhraseParser
from tridep.methods.pcfgla.train.graph_lexicon import sample
from tridep.methods.pcfgla.train.method import USUAL, Options, Trainer, with_graph_weight
from tridep.metrics.brackets import BracketScores, evaluate_brackets
from tridep.sentence import Sentence

# The raw text, and what `tridep train` chooses on each dev file.
TREEBANKS = {
    "zh_sinica": ("zh.txt", Options(cycles=3, binarize="right")),
    "en_ptb": ("en.txt", Options(cycles=4, binarize="right")),
}
WEIGHTS = (0.1, 0.3, 0.5, 0.7, 1.0)
COLUMNS = {
    "Precision": "precision",
    "Recall": "recall",
    "F1": "f1",
    "Tags": "tags",
    "Unknown tags": "unknown_tags",
}


def parsers(data: Path, name: str, seeds: int) -> Iterator[tuple[str, PhraseParser]]:
    raw, options = TREEBANKS[name]
    trainer = Trainer(tridep.read(data / name / "train.mrg"), [], options)
    with open(data / "raw" / raw, encoding="utf-8") as lines:
        text = trainer.tag_raw_text(sample(map(str.split, lines), np.random.default_rng(0)))
    for seed in range(seeds):
        trained = trainer.refine(USUAL, np.random.default_rng(seed))
        baseline = trainer.parser(trained, "signature")
        yield "Signatures (baseline)", baseline
        yield "Characters, first as head", trainer.parser(trained, "first-character")
        yield "Characters, last as head", trainer.parser(trained, "last-character")
        graph = trainer.with_graph(baseline, text)
        for weight in WEIGHTS:
            yield f"Signatures and graph, weight {weight}", with_graph_weight(graph, weight)


def main(*names: str, seeds: int = 3) -> None:
    data = Path(os.environ["TRIDEP_DATA"])
    for name in names or TREEBANKS:
        test = tridep.read(data / name / "test.mrg")
        rows: dict[str, list[BracketScores]] = defaultdict(list)
        for model, parser in parsers(data, name, seeds):
            parsed = [Sentence(tree.words(), tree=tree) for tree in parser.parse(test, retag=True)]
            rows[model].append(evaluate_brackets(test, parsed, parser.knows))
        print(f"| {name} | {' | '.join(COLUMNS)} | F1, least to most |")
        print("|---" * (len(COLUMNS) + 2) + "|")
        for model, runs in rows.items():
            means = (f"{mean(getattr(run, key) for run in runs):.2f}" for key in COLUMNS.values())
            f1 = sorted(run.f1 for run in runs)
            print(f"| {model} | {' | '.join(means)} | {f1[0]:.1f} to {f1[-1]:.1f} |")
        print(flush=True)


if __name__ == "__main__":
    fire.Fire(main)
