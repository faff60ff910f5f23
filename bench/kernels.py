"""Microbenchmarks: microseconds a word for each kernel, by sentence length and CPU path.

python -m bench.kernels [MODEL]

The model must be of the default preset. Without one, that of en_ewt-1k is used.
"""

from collections.abc import Callable
from itertools import chain

import fire
import numpy as np

import tridep
from bench.common import data, header, least_seconds, row, trained
from tridep.core.batch import Batch
from tridep.core.templates import compile_keys
from tridep.dependency.analyzer import DependencyAnalyzer
from tridep.kernels.cpu import cpu_paths, set_cpu_path
from tridep.kernels.decoders.chu_liu_edmonds import chu_liu_edmonds
from tridep.kernels.decoders.eisner import eisner
from tridep.kernels.linear.classifier import learn_rows
from tridep.kernels.linear.sparse import sparse_add, sparse_dot

LENGTHS = (10, 20, 40, 80, 160)
WORDS = 3200


def kernels(model: DependencyAnalyzer, forms: list[str], length: int) -> dict[str, Callable]:
    """Each kernel's work on `forms`, cut into sentences of `length` words."""
    lengths = [length] * (len(forms) // length)
    batch = model.lexicon.encode(forms, lengths)
    model.tagger.predict(batch)
    classes = model.tagger.tagset.combinations[batch["combination"]]
    parser, first = model.parser, model.tagger.passes[0]
    maker, scorer = compile_keys(first.templates), parser.parts.scorer()
    keys, candidates = maker.keys(batch.atoms, batch.offsets), parser.pruner.prune(batch)
    sentences = range(len(batch))
    scores = [scorer.arc_scores(batch.atoms, batch.offsets, i) for i in sentences]
    weights, squares = first.weights * np.float32(first.scale), np.ones(len(first.weights), "f4")
    indices = keys.ravel() % np.uint32(len(weights))
    values, order = np.ones(len(indices), np.float32), np.arange(len(forms), dtype=np.int32)
    problem = (keys, classes, model.tagger.tagset.groups, first.columns, order)
    return {
        "spelling": lambda: Batch.spell(forms, lengths),
        "keys": lambda: maker.keys(batch.atoms, batch.offsets),
        "row sums": lambda: first.scores(keys),
        "row updates": lambda: learn_rows(weights.copy(), squares, *problem, 0.1, 0, 5, 0),
        "sparse dot": lambda: sparse_dot(weights, indices, values),
        "sparse update": lambda: sparse_add(weights, indices, values, 0),
        "all arc scores": lambda: [
            scorer.arc_scores(batch.atoms, batch.offsets, i) for i in sentences
        ],
        "Eisner": lambda: list(map(eisner, scores)),
        "Chu-Liu-Edmonds": lambda: list(map(chu_liu_edmonds, scores)),
        "pruning": lambda: parser.pruner.prune(batch),
        "parts and chart": lambda: parser.decoder(batch, candidates).parse(),
    }


def main(model: str | None = None) -> None:
    analyzer = tridep.load(
        model or trained("en_ewt-1k", "default", "build/models")
    )._pipeline.analyzer
    text = tridep.read(data() / "en_ewt/test.conllu")
    forms = list(chain.from_iterable(sentence.forms for sentence in text))[:WORDS]
    times: dict[str, dict[str, list[float]]] = {}
    for path in cpu_paths():
        set_cpu_path(path)
        for length in LENGTHS:
            for name, work in kernels(analyzer, forms, length).items():
                cells = times.setdefault(name, {}).setdefault(path, [])
                cells.append(1e6 * least_seconds(work) / WORDS)
    header("Kernel", "Path", *(f"{length} words" for length in LENGTHS))
    for name, paths in times.items():
        for path, cells in paths.items():
            row(name, path, *cells)


if __name__ == "__main__":
    fire.Fire(main)
