"""From treebank trees to an unsplit grammar, and to forests of one derivation for each tree."""

from bisect import bisect
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from tridep.arrays import F32, I32
from tridep.errors import InputError
from tridep.methods.pcfgla.grammar import MAX_SYMBOLS, NOTHING, RULE, WORD, Forest, Grammar
from tridep.tree import OUTER_LABELS, Tree, fold

SHARD_WORDS = 20_000  # fixed, so that sums are taken in the same order at any thread count
START, PHRASE, HIDDEN, TAG = range(4)

Symbol = tuple[int, str]
Rule = tuple[int, int, int, tuple[str, ...]]  # parent, left, right, and the labels of a chain


@dataclass
class Treebank:
    """`words` and `tags` run through all trees. A WORD edge's LEFT is its place in them.

    A tree counts as much as the weight of its shard.
    """

    grammar: Grammar
    shards: list[Forest]
    words: list[str]
    tags: I32
    weights: list[float]

    def word_weights(self) -> F32:
        counts = [np.count_nonzero(shard.edges[:, RULE] == WORD) for shard in self.shards]
        return np.repeat(np.array(self.weights, np.float32), counts)


class _Node(NamedTuple):
    symbol: Symbol
    left: int
    right: int = NOTHING
    chain: tuple[str, ...] = ()


class _Open(NamedTuple):
    """A finished node, under the labels of a unary chain that may still grow."""

    node: int
    above: tuple[str, ...] = ()


def binarize(trees: list[Tree], leftwards: bool) -> Treebank:
    """`leftwards` joins a phrase's first two children first, and otherwise its last two."""
    nodes: list[_Node] = []
    words: list[str] = []

    cuts = [0]
    for number, whole in enumerate(trees, 1):
        _add_tree(whole, leftwards, nodes, words)
        if len(words) >= SHARD_WORDS * len(cuts) or number == len(trees):
            cuts.append(len(nodes))
    outer = Counter(t.label if t.label in OUTER_LABELS else None for t in trees)
    return _number(nodes, cuts, words, outer.most_common(1)[0][0])


def derivations(
    trees: Iterable[Tree], grammar: Grammar, leftwards: bool
) -> Iterator[tuple[list[str], Forest]]:
    """The words and the forest of each tree that has only symbols and rules of the grammar."""
    bounds = [1, grammar.first_hidden, grammar.first_tag]  # where each kind after START begins
    numbers = {(bisect(bounds, i), label): i for i, label in enumerate(grammar.labels)}
    listed = zip(grammar.rules.tolist(), grammar.chains)
    rules = {(*rule, tuple(chain)): number for number, (rule, chain) in enumerate(listed)}
    for tree in trees:
        nodes: list[_Node] = []
        words: list[str] = []
        _add_tree(tree, leftwards, nodes, words)
        try:
            symbols = [numbers[node.symbol] for node in nodes]
            used = {i: rules[rule] for i, rule in _rules(nodes, symbols).items()}
        except KeyError:
            continue
        edges = [
            (i, used[i], node.left, node.right) if i in used else (i, WORD, NOTHING, NOTHING)
            for i, node in enumerate(nodes)
        ]
        yield words, Forest(np.array(symbols, np.int32), np.array(edges, np.int32))


def _add_tree(whole: Tree, leftwards: bool, nodes: list[_Node], words: list[str]) -> None:
    def add(node: _Node) -> int:
        nodes.append(node)
        return len(nodes) - 1

    def close(child: _Open) -> int:
        if not child.above:
            return child.node
        return add(_Node((PHRASE, child.above[-1]), child.node, chain=child.above[:-1]))

    def combine(tree: Tree, children: list[_Open]) -> _Open:
        if tree.word is not None:
            words.append(tree.word)
            return _Open(add(_Node((TAG, tree.label), len(words) - 1)))
        is_outer = not tree.label or (tree is whole and tree.label in OUTER_LABELS)
        if len(children) == 1:
            node, above = children[0]
            return _Open(node, above if is_outer else (*above, tree.label))
        joined, *others = list(map(close, children))[:: 1 if leftwards else -1]
        for other in others:
            kind = PHRASE if other == others[-1] and not is_outer else HIDDEN
            pair = (joined, other) if leftwards else (other, joined)
            joined = add(_Node((kind, tree.label), *pair))
        return _Open(joined)

    add(_Node((START, ""), close(fold(whole, combine))))


def _rules(nodes: list[_Node], symbols: list[int]) -> dict[int, Rule]:
    """The rule of each node that is no tag."""
    return {
        i: (symbols[i], symbols[left], NOTHING if right == NOTHING else symbols[right], chain)
        for i, ((kind, _), left, right, chain) in enumerate(nodes)
        if kind != TAG
    }


def _number(nodes: list[_Node], cuts: list[int], words: list[str], outer: str | None) -> Treebank:
    inventory = sorted({node.symbol for node in nodes})
    if len(inventory) > MAX_SYMBOLS:
        raise InputError(
            f"the treebank needs {len(inventory):,} symbols, past the limit of {MAX_SYMBOLS:,}. "
            "Use coarser tags and labels."
        )
    numbers = {symbol: number for number, symbol in enumerate(inventory)}
    symbols = [numbers[node.symbol] for node in nodes]
    used = _rules(nodes, symbols)
    counts = Counter(used.values())
    rules = {rule: number for number, rule in enumerate(sorted(counts))}
    parents = Counter(symbols)
    grammar = Grammar(
        labels=[label for _, label in inventory],
        first_hidden=sum(kind < HIDDEN for kind, _ in inventory),
        first_tag=sum(kind < TAG for kind, _ in inventory),
        rules=np.array([rule[:3] for rule in rules], np.int32),
        chains=[list(rule[3]) for rule in rules],
        probabilities=np.array([counts[rule] / parents[rule[0]] for rule in rules], np.float32),
        outer_label=outer,
    )
    shards = []
    for first, last in pairwise(cuts):
        edges = [
            (i - first, rules[used[i]], left - first, max(right - first, NOTHING))
            if i in used
            else (i - first, WORD, left, NOTHING)
            for i, (_, left, right, _) in enumerate(nodes[first:last], first)
        ]
        shards.append(Forest(np.array(symbols[first:last], np.int32), np.array(edges, np.int32)))
    tags = np.array(symbols, np.int32) - grammar.first_tag
    return Treebank(grammar, shards, words, tags[tags >= 0], [1.0] * len(shards))
