"""A sentence's arcs, basic or enhanced, as a search walks them. Words are indices from 0."""

from tridep.sentence import Sentence

Arc = tuple[int, str]  # the word at its other end, and its label


class BasicArcs:
    """Nothing is built ahead, since most searches look at few words of a sentence."""

    __slots__ = ("deprels", "heads")

    def __init__(self, sentence: Sentence) -> None:
        self.heads, self.deprels = sentence.heads, sentence.deprels

    def is_root(self, word: int) -> bool:
        return self.heads[word] == 0

    def up(self, word: int) -> list[Arc]:
        head = self.heads[word]
        return [(head - 1, self.deprels[word])] if head and 0 < head <= len(self.heads) else []

    def down(self, word: int) -> list[Arc]:
        heads, arcs, child = self.heads, [], -1
        for _ in range(heads.count(word + 1)):
            child = heads.index(word + 1, child + 1)
            arcs.append((child, self.deprels[child]))
        return arcs


class EnhancedArcs:
    """Those of DEPS, without the arcs of empty nodes."""

    def __init__(self, sentence: Sentence) -> None:
        self.roots: set[int] = set()
        self.above: list[list[Arc]] = [[] for _ in sentence.forms]
        self.below: list[list[Arc]] = [[] for _ in sentence.forms]
        indices = {str(word + 1): word for word in range(len(sentence))}
        for word, cell in zip(indices.values(), sentence.deps):
            for head, _, label in (arc.partition(":") for arc in (cell or "").split("|")):
                if head == "0":
                    self.roots.add(word)
                elif head in indices:
                    self.above[word].append((indices[head], label))
                    self.below[indices[head]].append((word, label))

    def is_root(self, word: int) -> bool:
        return word in self.roots

    def up(self, word: int) -> list[Arc]:
        return self.above[word]

    def down(self, word: int) -> list[Arc]:
        return self.below[word]
