"""How much the network counts beside the linear models. That grows with what it was given."""

from dataclasses import replace

import numpy as np

from tridep.core.train.task import Task
from tridep.dependency.train.examples import Examples
from tridep.metrics import paired_p_value
from tridep.neural.analyzer import NeuralAnalyzer
from tridep.neural.train.parser import ARC_WEIGHT, LABEL_WEIGHT

TAG_WEIGHT = 1.2
TAUGHT_TRUST = 3.0
DOUBT = 0.2  # dev is noisy, so another trust must win with a p-value below this
MOST_SENTENCES = 2000


def weighed_on_dev(analyzer: NeuralAnalyzer, task: Task) -> NeuralAnalyzer:
    """With the trust that its help usually earns, unless dev shows that it earned less or more."""
    usual = TAUGHT_TRUST if task.taught else task.outside.trust if task.outside else 1.0
    best = _weighed(analyzer, usual)
    if task.outside is None or task.taught:
        return best
    dev = task.dev[:: 1 + len(task.dev) // MOST_SENTENCES]

    def right_words(model: NeuralAnalyzer) -> list[int]:
        gold = Examples.of(model.tag(dev, retag=not task.gold_tags), dev, model.labels)
        trees = model.parser.parse(gold.batch)
        right = (trees.heads == gold.heads) & (trees.labels == gold.labels)
        return np.add.reduceat(right, gold.batch.offsets[:-1], dtype=int).tolist()

    others = [_weighed(analyzer, trust) for trust in (1.0, 2 * usual)]
    rights, before = list(map(right_words, others)), right_words(best)
    other, now = max(zip(others, rights), key=lambda pair: sum(pair[1]))
    return other if sum(now) > sum(before) and paired_p_value(now, before) < DOUBT else best


def _weighed(analyzer: NeuralAnalyzer, trust: float) -> NeuralAnalyzer:
    parser = analyzer.parser
    if parser.labeller:
        parser = replace(parser, arc_weight=ARC_WEIGHT * trust, label_weight=LABEL_WEIGHT * trust)
    return replace(analyzer, parser=parser, tag_weight=TAG_WEIGHT * trust**1.5)


def weighed_like(analyzer: NeuralAnalyzer, other: NeuralAnalyzer) -> NeuralAnalyzer:
    arcs, labels = other.parser.arc_weight, other.parser.label_weight
    parser = replace(analyzer.parser, arc_weight=arcs, label_weight=labels)
    return replace(analyzer, parser=parser, tag_weight=other.tag_weight)
