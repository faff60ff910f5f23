"""Where the time of a parse goes, and how far the scorer is from its limit.

python -m bench.stages [--models FOLDER]
"""

import tempfile
from pathlib import Path

import fire
import numpy as np

import tridep
from bench.common import header, least_seconds, row, trained
from bench.speed import sentences_of, text_file
from tridep.arrays import I16
from tridep.core.batch import Batch
from tridep.core.templates import PartTemplates
from tridep.dependency.graph_parser import GraphParser
from tridep.dependency.parser import Candidates
from tridep.formats import stream
from tridep.kernels.columns import annotated, column

WORDS = 40_000
FOUND = ("lemmas", "upos", "xpos", "feats", "heads", "deprels")


def lookups(parser: GraphParser, batch: Batch, kept: Candidates) -> tuple[int, int]:
    """The weights that the pruner and the parser read, but for those of the tags in between."""
    arc, _, crossing, sibling, grandparent, _ = parser.parts.compiled.counts
    choices = np.diff(kept.starts)
    words = np.repeat(np.arange(len(choices)), choices)
    heads = np.repeat(batch.offsets[:-1], batch.lengths)[words] + kept.heads - 1
    attached = kept.heads > 0
    sides = np.bincount(2 * heads[attached] + (words > heads)[attached])
    siblings = (sides * (sides + 1) // 2).sum() + (~attached).sum()
    grandparents = np.where(attached, choices[heads], 1).sum()
    return (
        (batch.lengths.astype(int) ** 2).sum() * parser.pruner.parts.compiled.counts[0],
        len(words) * (arc + crossing) + siblings * sibling + grandparents * grandparent,
    )


def lookup_seconds(table: I16) -> float:
    """The cost of one read from anywhere in the table, in the scorer's own loop at its longest."""
    offsets = [f"{offset:+}" for offset in range(-8, 8)]
    templates = [f"h{one}.form d{other}.form" for one in offsets for other in offsets]
    scorer, size = PartTemplates({"arc": templates}).scorer(table), 100
    batch = Batch.spell(list(map(str, range(size))), [size])
    seconds = least_seconds(lambda: scorer.arc_scores(batch.atoms, batch.offsets, 0), 200)
    return seconds / (size * size * len(templates))


def main(models: str = "build/models") -> None:
    model = tridep.load(trained("en_ewt-1k", "default", models))
    analyzer, (source, words) = model._pipeline.analyzer, text_file(sentences_of("en"), WORDS)
    parser, sentences = analyzer.parser, list(stream(source, input="tokens"))
    forms, batch = column(sentences, "forms"), analyzer.tag(sentences, retag=True)
    tagging, (editing,), (_, labelling) = analyzer._crew()
    kept = parser.pruner.prune(batch)
    batch["found_head"][:], parsed = parser.decoder(batch, kept).parse(), model.parse(sentences)
    found = [column(parsed, name) for name in FOUND]
    with tempfile.TemporaryDirectory() as folder:
        stages = {
            "Reading": lambda: sum(1 for _ in stream(source, input="tokens")),
            "Hashing": lambda: Batch.spell(column(sentences, "forms"), map(len, sentences)),
            "Tagging": lambda: batch.run(*tagging),
            "Lemmas": lambda: batch.run(editing) or editing.lemmas(forms),
            "Pruning": lambda: parser.pruner.prune(batch),
            "Scoring and decoding": lambda: parser.decoder(batch, kept).parse(),
            "Labelling": lambda: batch.run(labelling),
            "Making sentences": lambda: annotated(sentences, *found),
            "Writing": lambda: tridep.write(parsed, Path(folder, "out.conllu")),
        }
        times = {name: 1e6 * least_seconds(work, 9) / words for name, work in stages.items()}
    header("Stage", "µs a word")
    for name, taken in times.items():
        row(name, taken)
    header("Stage", "Lookups a word", "ns a lookup", "Limit, µs a word", "Measured ÷ limit")
    tables = parser.pruner.parts.weights, parser.parts.weights
    names = "Pruning", "Scoring and decoding"
    for name, count, table in zip(names, lookups(parser, batch, kept), tables):
        cost = lookup_seconds(table)
        limit = 1e6 * cost * count / words
        row(name, round(count / words), 1e9 * cost, limit, times[name] / limit)


if __name__ == "__main__":
    fire.Fire(main)
