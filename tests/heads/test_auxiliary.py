"""The network's auxiliary tasks, against their definition word by word."""

import numpy as np
import toy

from tridep.core.batch import offsets_of
from tridep.heads.train.auxiliary import AuxiliaryTrainer, auxiliary_classes

LABELS = 3


def by_definition(heads, labels):
    own = [LABELS if head == 0 else label for head, label in zip(heads, labels)]
    for word, (head, label) in enumerate(zip(heads, own), 1):
        left = [own[d] for d in range(word - 1) if heads[d] == word] + [LABELS]
        right = [LABELS] + [own[d] for d in range(word, len(heads)) if heads[d] == word]
        yield [
            -1 if label < 0 else 2 * label + (head > word),
            own[head - 1] if head > 0 else -1,
            *([-1, -1] if -1 in heads else [left[0], right[-1]]),
        ]


def test_the_tasks_describe_whole_and_partial_trees(random):
    trees = [np.array(sentence.heads) for sentence in toy.treebank(40)]
    for heads in trees[::3]:
        heads[random.integers(len(heads))] = -1
    labels = [np.where(heads > 0, random.integers(-1, LABELS, len(heads)), -1) for heads in trees]
    found = auxiliary_classes(
        offsets_of(map(len, trees)), np.hstack(trees), np.hstack(labels), LABELS
    )
    assert found.tolist() == [row for pair in zip(trees, labels) for row in by_definition(*pair)]
    assert (found.max(axis=0) + 1).tolist() == np.diff(AuxiliaryTrainer(16, LABELS).groups).tolist()
