"""Trees for raw text from a product of grammars, to learn from (Huang, Harper and Petrov 2010)."""

import heapq
import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, groupby

import numpy as np

from tridep.core.train.run import Run, stop_if_cancelled
from tridep.methods.pcfgla.grammar import LEFT, NOTHING, PARENT, RULE, SAME, WORD, Forest
from tridep.methods.pcfgla.parser import FREE, Derivation, PhraseParser, Piece
from tridep.methods.pcfgla.spelling import treebank_forms, word_class
from tridep.methods.pcfgla.train.binarization import Treebank, derivations
from tridep.progress import Progress
from tridep.sentence import Sentence
from tridep.tree import Tree

LONGEST = 45  # words; a longer sentence costs more, and its tree is worse
COMMON = 3  # a word seen less often in the treebank counts as its class
SHARD = 1000  # sentences
SHARE = 0.5  # what all the taught trees count for, beside the treebank


def select(raw: Iterable[list[str]], train: list[Sentence], words: int) -> list[list[str]]:
    """The distinct sentences most like the treebank's, with at most `words` words in all.

    Likeness is the mean log ratio of a word's frequency in the two (Moore and Lewis 2010).
    """
    counts = Counter(form for sentence in train for form in sentence.forms)

    def kind(word: str) -> str:
        return word if counts[word] >= COMMON else " " + word_class(word)

    ours = Counter(kind(form) for sentence in train for form in sentence.forms)
    theirs = Counter(kind(word) for sentence in _sentences(raw, counts) for word in sentence)
    ratios = {name: math.log((ours[name] + 1) / count) for name, count in theirs.items()}
    shift = math.log(max(1, theirs.total()) / ours.total())
    best: list[tuple[float, tuple[str, ...]]] = []
    kept, total = set(), 0
    for sentence in _sentences(raw, counts):
        if sentence not in kept:
            # The extra words keep short sentences from taking both ends of the list.
            likeness = sum(ratios[kind(word)] + shift for word in sentence) / (len(sentence) + 5)
            heapq.heappush(best, (likeness, sentence))
            kept.add(sentence)
            total += len(sentence)
        while total > words:
            dropped = heapq.heappop(best)[1]
            kept.remove(dropped)
            total -= len(dropped)
    return [list(sentence) for _, sentence in sorted(best, reverse=True)]


def _sentences(raw: Iterable[list[str]], known: Counter[str]) -> Iterator[tuple[str, ...]]:
    """Punctuation that the treebank lacks, as Sinica lacks all, marks where its trees would end."""
    for words in raw:
        forms = treebank_forms(words, known.__contains__)
        for is_text, run in groupby(forms, lambda w: w in known or any(map(str.isalnum, w))):
            if is_text and 2 < len(sentence := tuple(run)) <= LONGEST:
                yield sentence


def with_taught(
    treebank: Treebank, text: list[list[str]], teacher: PhraseParser, run: Run
) -> Treebank:
    """The treebank, and the trees of those sentences for which the teacher's beam leaves one."""

    def parse(first: int) -> list[tuple[list[str], Forest]]:
        sentences, parsed = text[first : first + SHARD], []
        derivations = teacher.derive([Piece(words, [FREE] * len(words)) for words in sentences])
        for words, derivation in zip(sentences, derivations):
            stop_if_cancelled()
            if len(derivation.chosen):
                parsed.append((words, _alone(derivation)))
        run.report(Progress("parsing raw text", first + len(sentences), len(text)))
        return parsed

    return _extended(treebank, run.map(parse, range(0, len(text), SHARD)))


def with_given(treebank: Treebank, trees: Iterable[Tree], leftwards: bool, words: int) -> Treebank:
    """The treebank, and up to `words` words of another parser's trees that need no new rule."""
    parsed = []
    for forms, forest in derivations(map(Tree.simplified, trees), treebank.grammar, leftwards):
        if (words := words - len(forms)) < 0:
            break
        parsed.append((forms, forest))
    return _extended(treebank, (parsed[i : i + SHARD] for i in range(0, len(parsed), SHARD)))


def _extended(treebank: Treebank, groups: Iterable[list[tuple[list[str], Forest]]]) -> Treebank:
    words, shards = [*treebank.words], [*treebank.shards]
    for parsed in filter(None, groups):
        sentences, trees = zip(*parsed)
        shards.append(_joined(trees, len(words)))
        words += chain.from_iterable(sentences)
    tags = np.concatenate([shard.symbols for shard in shards]) - treebank.grammar.first_tag
    weight = min(1.0, SHARE * len(treebank.words) / max(1, len(words) - len(treebank.words)))
    weights = treebank.weights + [weight] * (len(shards) - len(treebank.shards))
    return Treebank(treebank.grammar, shards, words, tags[tags >= 0], weights)


def _alone(derivation: Derivation) -> Forest:
    """The chosen tree with one edge for each node, as in a treebank. Its words are not numbered."""
    symbols, edges = derivation.forest.symbols, derivation.forest.edges[derivation.chosen[::-1]]
    is_node = edges[:, RULE] != SAME
    numbers = np.full(len(symbols) + 1, NOTHING, np.int32)
    numbers[edges[:, PARENT]] = is_node.cumsum() - 1  # a SAME edge comes just after its child
    parent, rule, left, right = edges[is_node].T
    left = numbers[np.where(rule == WORD, NOTHING, left)]
    return Forest(symbols[parent], np.column_stack([numbers[parent], rule, left, numbers[right]]))


def _joined(trees: Sequence[Forest], first_word: int) -> Forest:
    symbols, edges = map(np.concatenate, zip(*trees))
    shifts = np.arange(len(edges), dtype=np.int32) - edges[:, PARENT]
    edges[:, PARENT] += shifts
    edges[:, LEFT:] += shifts[:, None] * (edges[:, LEFT:] != NOTHING)
    is_word = edges[:, RULE] == WORD
    edges[is_word, LEFT] = first_word + np.arange(is_word.sum())
    return Forest(symbols, edges)
