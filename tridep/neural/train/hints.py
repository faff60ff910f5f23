"""Side tasks, which make each word's state say more of its place in the tree.

They are learned as further tags, and then dropped, so they cost nothing in parsing.
"""

import numpy as np

from tridep.arrays import I32


def hint_sizes(labels: int) -> list[int]:
    """The number of classes of each task. The last class of each stands for none."""
    return [2 * labels + 1, labels + 1, labels + 1, labels + 1]


def hints(offsets: I32, heads: I32, labels: I32, count: int) -> I32:
    """For each word: its label with its side, its head's label, and those of its outermost
    dependents on the left and on the right. -1 is unknown, and `count` that of the labels."""
    words, lengths = np.arange(len(heads)), np.diff(offsets)
    parents = np.where(heads > 0, np.repeat(offsets[:-1], lengths) + heads - 1, words)
    own = np.where(heads == 0, count, labels)
    found = np.full((len(heads), 4), count, np.int32)
    found[:, 0] = np.where(own < 0, -1, 2 * own + (parents > words))
    found[:, 1] = np.where(heads > 0, own[parents], -1)
    for column, outermost_first in ((2, words[parents > words]), (3, words[parents < words][::-1])):
        taken, firsts = np.unique(parents[outermost_first], return_index=True)
        found[taken, column] = own[outermost_first[firsts]]
    found[np.repeat(np.minimum.reduceat(heads, offsets[:-1]) < 0, lengths), 2:] = -1
    return found
