"""A binarised treebank grammar, and its refinements with latent subsymbols (Petrov et al. 2006)."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tridep import limits
from tridep.arrays import F32, I32, I64
from tridep.errors import require
from tridep.tree import Tree

# As in kernels/phrase/edges.pxd.
PARENT, RULE, LEFT, RIGHT = range(4)
WORD, SAME, NOTHING, ROOT = -1, -2, -1, 0
LANES = 8

MAX_SYMBOLS = 4_000
MAX_CYCLES = 6
MAX_GRAMMARS = 32


class Forest(NamedTuple):
    """The symbol of each node, and edges (PARENT, RULE, LEFT, RIGHT), children first."""

    symbols: I32
    edges: I32


class Weights(NamedTuple):
    """Symbol s has `sizes[s]` subsymbols. Rule r has a block at `values[offsets[r]:]`, of the shape
    (left subsymbols, right subsymbols, padded parent subsymbols)."""

    sizes: I32
    offsets: I64
    values: F32


@dataclass
class Refinement:
    """`Weights` as they are saved."""

    sizes: I32
    values: F32


@dataclass
class Grammar:
    """Symbols are ROOT, phrases, the hidden phrases that binarising adds, and tags, in that order.

    `rules` are sorted rows (parent, left, right). A unary rule has NOTHING on its right, and stands
    for a chain with the labels `chains[rule]` in between, lowest first. `outer_label` is that of
    the bracket around each tree, if the treebank has one.
    """

    labels: list[str]
    first_hidden: int
    first_tag: int
    rules: I32
    chains: list[list[str]]
    probabilities: F32
    outer_label: str | None

    def __post_init__(self) -> None:
        symbols = len(self.labels)
        require(0 < self.first_hidden <= self.first_tag < symbols <= MAX_SYMBOLS, "bad symbols")
        require(self.rules.shape == (len(self.chains), 3) and self.chains, "bad rules")
        require(self.probabilities.shape == (len(self.chains),), "bad rule probabilities")
        require(are_probabilities(self.probabilities), "a rule probability is out of range")
        require(max(map(len, self.chains)) <= limits.BRACKET_DEPTH, "a unary chain is too long")
        shown = self.labels[1 : self.first_hidden] + self.tags
        require(all(shown) and all(map(all, self.chains)), "a label is empty")
        parent, left, right = self.rules.T
        require(
            parent[0] == ROOT
            and ((parent >= ROOT) & (parent < self.first_tag)).all()
            and ((left > ROOT) & (left < symbols)).all()
            and ((right == NOTHING) | (parent > ROOT) & (right > ROOT) & (right < symbols)).all(),
            "a rule has a symbol out of range",
        )
        require((np.diff(parent * symbols + left) >= 0).all(), "the rules are not sorted")

    @property
    def tags(self) -> list[str]:
        return self.labels[self.first_tag :]

    def block_shapes(self, sizes: I32) -> I64:
        """For each rule, the subsymbols of its left child, right child and padded parent."""
        parent, left, right = self.rules.T
        rights = np.where(right == NOTHING, 1, sizes[right])
        return np.column_stack([sizes[left], rights, padded(sizes)[parent]]).astype(np.int64)

    def offsets(self, sizes: I32) -> I64:
        """Where each rule's block starts, and where the last ends."""
        return np.append(0, self.block_shapes(sizes).prod(axis=1).cumsum())

    def weights(self, refinement: Refinement) -> Weights:
        sizes, values = refinement.sizes, refinement.values
        require(sizes.shape == (len(self.labels),) and sizes[ROOT] == 1, "bad subsymbols")
        require(sizes.min() >= 1 and sizes.max() <= 2**MAX_CYCLES, "bad subsymbols")
        offsets = self.offsets(sizes)
        require(values.shape == (offsets[-1],) and are_probabilities(values), "bad rule weights")
        return Weights(sizes, offsets, values)

    def subtrees(self, forest: Forest, chosen: I32, words: list[str]) -> list[Tree]:
        """What stands under the root in a derivation from `best_edges`, without hidden phrases."""
        edges = forest.edges[chosen[:0:-1]]
        stack: list[list[Tree]] = []
        unread = iter(words)
        for symbol, (_, rule, _, right) in zip(
            forest.symbols[edges[:, PARENT]].tolist(), edges.tolist()
        ):
            if rule == WORD:
                stack.append([Tree(self.labels[symbol], [next(unread)])])
            elif rule != SAME:
                children = stack.pop()
                if right != NOTHING:
                    children = stack.pop() + children
                for label in self.chains[rule]:
                    children = [Tree(label, [*children])]
                hidden = symbol >= self.first_hidden
                stack.append(children if hidden else [Tree(self.labels[symbol], [*children])])
        return stack[0]

    def root(self, subtrees: list[Tree], joined: bool) -> Tree:
        """The whole tree. `joined` puts the subtrees under the treebank's commonest top phrase."""
        if joined or (self.outer_label is None and len(subtrees) > 1):
            parent, left, _ = self.rules.T
            tops = self.probabilities * ((parent == ROOT) & (left < self.first_hidden))
            subtrees = [Tree(self.labels[left[tops.argmax()]] if tops.any() else "X", [*subtrees])]
        return subtrees[0] if self.outer_label is None else Tree(self.outer_label, [*subtrees])


def padded(sizes: I32) -> I32:
    return -(-sizes // LANES) * LANES


def are_probabilities(values: F32) -> bool:
    return bool(values.min(initial=0) >= 0 and values.max(initial=0) <= 1.01)
