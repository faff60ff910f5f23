"""Trains the head for spans.

So that a tree has a row of targets for each word, a phrase of several words is kept with the last
word of its first child, which no two such phrases share.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from tridep.arrays import F32, I32
from tridep.core.classifier import row_width
from tridep.heads.spans import SpanHead
from tridep.kernels.neural.embedding import INPUT_RANGE
from tridep.kernels.neural.learning import add_rows, cross_entropy
from tridep.kernels.neural.spans import (
    GAP_WIDTH,
    LABEL_HIDDEN,
    LABEL_OFFSET,
    LENGTH_SCORES,
    span_loss,
)
from tridep.nn.train.head import STATE_RANGE, HeadTrainer, Targets
from tridep.nn.train.layers import Dense
from tridep.nn.train.pairs import PairClassifier

NONE, UNKNOWN = -1, -2  # as the class of a phrase
BACK, AHEAD, CLASS = range(3)  # of a longer phrase: its words before and after this one

Phrase = tuple[int, int, int, int]  # its start, the end of its first child, its end and its class


class SpanTrainer(HeadTrainer):
    """The first `roots` of the `classes` are for a whole sentence.

    `start` is a head to go on from, with the column that each tag and each class had there.
    """

    def __init__(
        self,
        states: int,
        counts: tuple[int, int, int],
        dropout: float,
        random: np.random.Generator,
        start: tuple[SpanHead, np.ndarray, np.ndarray] | None = None,
    ) -> None:
        tags, roots, classes = counts
        self.tag_group = np.array([2 * GAP_WIDTH, 2 * GAP_WIDTH + tags], np.int32)
        self.label_groups = np.array([0, roots, classes], np.int32)
        self.projection = Dense.fresh(states, 2 * GAP_WIDTH + row_width(tags), 0.7, random)
        self.projection.biases.values[LENGTH_SCORES] = -1.5  # few spans are phrases
        output = Dense.fresh(LABEL_HIDDEN, row_width(classes), 0.5, random)
        self.labels = PairClassifier(output, LABEL_HIDDEN // 2, dropout, random)
        if start:
            head, old_tags, old_classes = start
            old_tags = np.where(old_tags < 0, -1, old_tags + 2 * GAP_WIDTH)
            columns = np.concatenate([np.arange(2 * GAP_WIDTH), old_tags])
            self.projection.take_over(Dense.of(head.projection, STATE_RANGE), columns)
            output.take_over(Dense.of(head.output, INPUT_RANGE), old_classes)

    @staticmethod
    def targets(tags: Sequence[Sequence[int]], trees: Sequence[list[Phrase] | None]) -> Targets:
        """For each sentence: its words' tags, and its phrases if they are known."""
        leaves, longer = list[int](), list[tuple[int, int, int]]()
        for own, phrases in zip(tags, trees):
            first = len(leaves)
            leaves += [UNKNOWN if phrases is None else NONE] * len(own)
            longer += [(0, 0, NONE)] * len(own)
            for start, split, end, number in phrases or ():
                if end - start == 1:
                    leaves[first + start] = number
                else:
                    longer[first + split - 1] = split - 1 - start, end - split, number
        return {
            "phrase_tags": np.array([tag for own in tags for tag in own], np.int16),
            "leaves": np.array(leaves, np.int16),
            "phrases": np.array(longer, np.int16),
        }

    def layers(self) -> list[Dense]:
        return [self.projection, self.labels.output]

    def loss(self, outputs: F32, offsets: I32, targets: Targets) -> tuple[float, F32]:
        lengths, tags = np.diff(offsets), targets["phrase_tags"].astype(np.int32)[:, None]
        tag_loss, gradient = cross_entropy(
            outputs, self.tag_group, np.where(tags < 0, tags, tags + 2 * GAP_WIDTH)
        )
        before = np.arange(len(outputs)) + np.repeat(np.arange(len(lengths)), lengths)
        gaps = np.zeros((before[-1] + 2, GAP_WIDTH), np.float32)
        gaps[before] = outputs[:, :GAP_WIDTH]
        gaps[before + 1] += outputs[:, GAP_WIDTH : 2 * GAP_WIDTH]

        firsts, lasts, classes = phrases_in(targets)
        phrases = np.column_stack([before[firsts], before[lasts] + 1]).astype(np.int32)
        sentences = np.column_stack([before[offsets[:-1]], lengths]).astype(np.int32)
        known = targets["leaves"][offsets[:-1]] != UNKNOWN
        loss, of_gaps = span_loss(gaps, phrases, sentences[known])
        starts, ends = phrases.T.copy()
        loss += self._label_loss(gaps, starts, ends, classes, of_gaps)
        gradient[:, :GAP_WIDTH] = of_gaps[before]
        gradient[:, GAP_WIDTH : 2 * GAP_WIDTH] = of_gaps[before + 1]
        return tag_loss + loss, gradient

    def _label_loss(self, gaps: F32, starts: I32, ends: I32, classes: I32, of_gaps: F32) -> float:
        as_start = np.s_[LABEL_OFFSET : LABEL_OFFSET + LABEL_HIDDEN]
        as_end = np.s_[LABEL_OFFSET + LABEL_HIDDEN :]
        is_root = classes < self.label_groups[1]
        right = np.column_stack([np.where(is_root, classes, -1), np.where(is_root, -1, classes)])
        pair = gaps[starts, as_start], gaps[ends, as_end]
        loss, for_start, for_end = self.labels.loss(*pair, self.label_groups, right)
        add_rows(of_gaps[:, as_start], starts, for_start)
        add_rows(of_gaps[:, as_end], ends, for_end)
        return loss

    def quantised(self) -> SpanHead:
        output = self.labels.output.quantised(INPUT_RANGE)
        return SpanHead(self.projection.quantised(STATE_RANGE), output)


def phrases_in(targets: Mapping[str, np.ndarray]) -> tuple[np.ndarray, np.ndarray, I32]:
    """The rows of each phrase's first and last word, and its class, in the order of the former."""
    leaves, longer = targets["leaves"], targets["phrases"]
    short, long = np.flatnonzero(leaves >= 0), np.flatnonzero(longer[:, CLASS] >= 0)
    firsts = np.concatenate([short, long - longer[long, BACK]])
    lasts = np.concatenate([short, long + longer[long, AHEAD]])
    classes = np.concatenate([leaves[short], longer[long, CLASS]], dtype=np.int32)
    order = np.argsort(firsts, kind="stable")
    return firsts[order], lasts[order], classes[order]
