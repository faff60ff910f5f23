"""The size, labels and crossing arcs of a treebank."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field

from tridep import limits
from tridep.sentence import BLANK, Sentence
from tridep.tree import category


@dataclass
class Census:
    sentences: int = 0
    words: int = 0
    longest: int = 0
    overlong: int = 0
    multiword_tokens: int = 0
    empty_nodes: int = 0
    blank_heads: int = 0
    several_roots: int = 0
    arcs: int = 0  # of whole trees, in which alone crossing is counted
    crossing_arcs: int = 0
    crossing_sentences: int = 0
    labels: dict[str, Counter[str]] = field(default_factory=lambda: defaultdict(Counter))

    def add(self, sentence: Sentence) -> None:
        self.sentences += 1
        self.words += len(sentence)
        self.longest = max(self.longest, len(sentence))
        self.overlong += len(sentence) > limits.SENTENCE_WORDS
        self.multiword_tokens += len(sentence.multiword_tokens)
        self.empty_nodes += len(sentence.empty_nodes)
        if sentence.tree is not None:
            phrases = (n.label for n in sentence.tree.nodes() if n.label and n.word is None)
            self.labels["tags"].update(sentence.xpos)
            self.labels["phrase labels"].update(map(category, phrases))
            return
        columns = {
            "UPOS tags": sentence.upos,
            "XPOS tags": sentence.xpos,
            "labels": sentence.deprels,
        }
        for name, column in columns.items():
            self.labels[name].update(column)
            del self.labels[name][BLANK]
        self.blank_heads += sentence.heads.count(None)
        self.several_roots += sentence.heads.count(0) > 1
        if len(sentence) <= limits.SENTENCE_WORDS:
            crossing = count_crossing(sentence.heads)
            if crossing is not None:
                self.arcs += len(sentence)
                self.crossing_arcs += crossing
                self.crossing_sentences += crossing > 0


def count_crossing(heads: list[int | None]) -> int | None:
    """The arcs that span a word which their head does not dominate. None if this is no tree."""
    children: dict[int | None, list[int]] = defaultdict(list)
    for word, head in enumerate(heads, 1):
        children[head].append(word)
    order, stack = [], [0]
    while stack:
        order.append(stack.pop())
        stack += children[order[-1]]
    if len(order) <= len(heads):
        return None
    # In preorder, the words that a head dominates come in one run.
    rank, size = [0] * len(order), [1] * len(order)
    for position, word in reversed(list(enumerate(order))):
        rank[word] = position
        size[word] += sum(size[child] for child in children[word])
    crossing = 0
    for head in order:
        for word in children[head]:
            if between := rank[min(head, word) + 1 : max(head, word)]:
                crossing += min(between) < rank[head] or max(between) >= rank[head] + size[head]
    return crossing
