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
from tridep.features.batch import Batch
from tridep.formats import stream
from tridep.kernels.vector import sparse_dot
from tridep.pipeline.dependencies import column
from tridep.pipeline.graph_parser import Candidates, GraphParser

WORDS = 40_000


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


def lookup_seconds(table_bytes: int) -> float:
    """The cost of one independent read from anywhere in a table of this size."""
    table = np.ones(table_bytes // 4, np.float32)
    indices = np.random.default_rng(0).integers(len(table), size=1 << 16, dtype=np.uint32)
    values = np.ones(len(indices), np.float32)
    return least_seconds(lambda: sparse_dot(table, indices, values), 50) / len(indices)


def main(models: str = "build/models") -> None:
    model = tridep.load(trained("en_ewt-1k", "default", models))
    analyzer, (source, words) = model._pipeline.analyzer, text_file(sentences_of("en"), WORDS)
    parser, sentences = analyzer.parser, list(stream(source, input="tokens"))
    forms, batch, _ = analyzer.tag(sentences, retag=True)
    kept = parser.pruner.prune(batch)
    heads, parsed = parser.decoder(batch, kept).parse(), model.parse(sentences)
    with tempfile.TemporaryDirectory() as folder:
        stages = {
            "Reading": lambda: sum(1 for _ in stream(source, input="tokens")),
            "Hashing": lambda: analyzer.lexicon.encode(column(sentences, "forms"), batch.lengths),
            "Tagging": lambda: analyzer.tagger.tag(batch),
            "Lemmas": lambda: analyzer.lemmatizer.lemmatize(forms, batch),
            "Pruning": lambda: parser.pruner.prune(batch),
            "Scoring and decoding": lambda: parser.decoder(batch, kept).parse(),
            "Labelling": lambda: parser.label(batch, heads),
            "Writing": lambda: tridep.write(parsed, Path(folder, "out.conllu")),
        }
        times = {name: 1e6 * least_seconds(work) / words for name, work in stages.items()}
    header("Stage", "µs a word")
    for name, taken in times.items():
        row(name, taken)
    header("Stage", "Lookups a word", "ns a lookup", "Limit, µs a word", "Measured ÷ limit")
    tables = parser.pruner.parts.weights, parser.parts.weights
    names = "Pruning", "Scoring and decoding"
    for name, count, table in zip(names, lookups(parser, batch, kept), tables):
        cost = lookup_seconds(table.nbytes)
        limit = 1e6 * cost * count / words
        row(name, round(count / words), 1e9 * cost, limit, times[name] / limit)


if __name__ == "__main__":
    fire.Fire(main)
