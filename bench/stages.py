"""Where the time from file to file goes, each stage beside its limit.

python -m bench.stages [--models FOLDER]
"""

from collections.abc import Callable, Iterator
from functools import partial

import fire
import numpy as np

import tridep
from bench.common import header, least_seconds, row, trained
from bench.speed import paragraphs_of, text_file
from tridep.arrays import I16
from tridep.core.analyzer import BATCH_WORDS, Request
from tridep.core.batch import Batch
from tridep.core.classifier import Classifier
from tridep.core.templates import PartTemplates, compile_keys
from tridep.core.threads import run_alone
from tridep.dependency.graph_parser import GraphParser
from tridep.dependency.labeller import label_keys
from tridep.dependency.parser import Candidates, found_trees
from tridep.formats._conll import Formatter
from tridep.formats.text import passages
from tridep.kernels.dependency.labelling import ROLES

ROUNDS = 9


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


def row_seconds(classifier: Classifier, keys: np.ndarray) -> float:
    """The cost of summing one row, with the keys made beforehand."""
    return seconds(partial(classifier.scores, keys)) / keys.size


def seconds(work: Callable[[], object]) -> float:
    return least_seconds(work, ROUNDS)


def stages(model: tridep.Model, text: str) -> Iterator[tuple[str, float, int, float]]:
    """Each stage with its seconds, its lookups and its limit in seconds."""
    pipeline, analyzer = model._pipeline, model._pipeline.analyzer
    found = list(passages(text))
    sentences = run_alone(pipeline.tokenized(found, Request()))
    forms, strings = sentences.forms, sentences.column("forms")
    batch, _ = analyzer.annotate(forms, sentences.offsets)
    tagging, (editing,), (attaching, labelling), _ = analyzer._stages()
    parser, labeller = analyzer.parser, analyzer.parser.labeller.classifier
    keys = label_keys(compile_keys(labeller.templates, ROLES), batch, found_trees(batch).heads)

    tokenizing = seconds(lambda: run_alone(pipeline.tokenized(found, Request())))
    yield "Tokens and sentences", tokenizing, 0, seconds(text.split)
    yield "Spelling", seconds(partial(Batch.of, forms, batch.offsets)), 0, seconds(batch.copy)
    passes = analyzer.tagger.passes
    tag_keys = [compile_keys(each.templates).keys(batch.atoms, batch.offsets) for each in passes]
    limit = sum(row_seconds(each, own) * own.size for each, own in zip(passes, tag_keys))
    yield "Tagging", seconds(lambda: batch.run(*tagging)), sum(k.size for k in tag_keys), limit
    limit = seconds(partial(analyzer.lemmatizer.choices.index.find, batch["lower"]))
    limit += seconds(lambda: list(map(str.lower, strings)))
    yield "Lemmas", seconds(lambda: batch.run(editing) or editing.lemmas(forms)), len(forms), limit
    if isinstance(parser, GraphParser):
        kept = parser.pruner.prune(batch)
        pruned, scored = lookups(parser, batch, kept)
        limit = pruned * lookup_seconds(parser.pruner.parts.weights)
        yield "Pruning", seconds(partial(parser.pruner.prune, batch)), pruned, limit
        limit = scored * lookup_seconds(parser.parts.weights)
        yield "Scoring and decoding", seconds(parser.decoder(batch, kept).parse), scored, limit
    else:
        count = len(forms) * (2 * len(parser.moves.templates) + len(parser.labels.templates))
        limit = count * row_seconds(parser.moves, keys)
        yield "Moves", seconds(partial(batch.run, attaching)), count, limit
    limit = keys.size * row_seconds(labeller, keys)
    yield "Labelling", seconds(partial(batch.run, labelling)), keys.size, limit
    write = partial(Formatter().format_batch, run_alone(analyzer.analyze(sentences, Request())))
    yield "Writing", seconds(write), 0, seconds(partial("\t".join, strings))


def main(models: str = "build/models") -> None:
    text = text_file(paragraphs_of("en"), BATCH_WORDS).read_text("utf-8")
    header("Model", "Stage", "Lookups a word", "µs a word", "Limit", "Measured ÷ limit")
    for preset in ("default", "fast"):
        model, title = tridep.load(trained("en_ewt-1k", preset, models)), f"`{preset}`"
        words = sum(map(len, model.parse(text)))
        for name, taken, count, limit in stages(model, text):
            times = 1e6 * taken / words, 1e6 * limit / words
            row(title, name, round(count / words) or "", *times, f"{taken / limit:.1f}")
            title = ""


if __name__ == "__main__":
    fire.Fire(main)
