"""How much the network counts beside the linear models. That grows with what it was given."""

from dataclasses import replace

import numpy as np

from tridep.core.train.task import Task
from tridep.dependency.train.examples import Examples
from tridep.metrics import paired_p_value
from tridep.neural.analyzer import NeuralAnalyzer
from tridep.neural.train.parser import SECOND_TRUST, blended, trusted

TAG_WEIGHT = 1.5
MOST_TAG_WEIGHT = 5.0  # for each network; more would clip its large logits, and tie them
ALONE = 6.0  # a network with this trust does without the linear parser
WITH_TABLE, WITH_PEER = 1.4, 2.5
TRUSTS = (1.0, 2.5)  # to try on dev
DOUBT = 0.2  # dev is noisy, so another trust must win with a p-value below this
MOST_SENTENCES = 2000


def weighed_on_dev(analyzer: NeuralAnalyzer, task: Task) -> NeuralAnalyzer:
    """With the trust that its help usually earns, unless dev shows that it earned less or more."""
    usual = 1.0
    if task.taught or task.outside:
        parser = analyzer.parser
        is_ahead = task.taught or (task.outside.is_contextual and not parser.second)
        usual = ALONE if is_ahead else WITH_PEER if len(parser.alike) == 2 else WITH_TABLE
    best = _weighed(analyzer, usual)
    if task.outside is None or task.taught:
        return best
    others = [_weighed(analyzer, trust) for trust in TRUSTS if trust != usual]
    rights, before = [right_words(other, task) for other in others], right_words(best, task)
    other, now = max(zip(others, rights), key=lambda pair: sum(pair[1]))
    return other if sum(now) > sum(before) and paired_p_value(now, before) < DOUBT else best


def right_words(model: NeuralAnalyzer, task: Task) -> list[int]:
    """For each of some dev sentences, how many words get the right head and label."""
    dev = task.dev[:: 1 + len(task.dev) // MOST_SENTENCES]
    gold = Examples.of(model.tag(dev, retag=not task.gold_tags), dev, model.labels)
    trees = model.parser.parse(gold.batch)
    right = (trees.heads == gold.heads) & (trees.labels == gold.labels)
    return np.add.reduceat(right, gold.batch.offsets[:-1], dtype=int).tolist()


def _weighed(analyzer: NeuralAnalyzer, trust: float) -> NeuralAnalyzer:
    parser = analyzer.parser
    if trust == ALONE:
        parser = blended(parser.network, None, parser.label_count, parser.peers)
    elif parser.labeller:
        parser = trusted(parser, trust * (SECOND_TRUST if parser.second else 1))
    tag_weight = min(TAG_WEIGHT * trust**2, MOST_TAG_WEIGHT * len(parser.alike))
    return replace(analyzer, parser=parser, tag_weight=tag_weight)


def weighed_like(analyzer: NeuralAnalyzer, other: NeuralAnalyzer) -> NeuralAnalyzer:
    arcs, labels = other.parser.arc_weight, other.parser.label_weight
    parser = replace(analyzer.parser, arc_weight=arcs, label_weight=labels)
    return replace(analyzer, parser=parser, tag_weight=other.tag_weight)
