"""The basic tree, as the rules look at it."""

from collections.abc import Container

from tridep import relatives
from tridep.sentence import Sentence, features


def universal(label: str) -> str:
    return label.partition(":")[0]


class BasicTree:
    """Words are indices from 0, and `labels` have no subtypes."""

    def __init__(self, sentence: Sentence) -> None:
        self.sentence = sentence
        self.labels = list(map(universal, sentence.deprels))
        self.children = relatives.children(sentence.heads)

    def parent(self, word: int) -> int | None:
        return relatives.parent(self.sentence.heads, word)

    def dependents(self, word: int, labels: Container[str]) -> list[int]:
        return [child for child in self.children[word] if self.labels[child] in labels]

    def feature(self, word: int, name: str) -> str:
        feats = self.sentence.feats[word]
        return features(feats).get(name, "") if name in feats else ""

    def is_wh(self, word: int) -> bool:
        """Whether it is an interrogative or relative word, which taggers often confuse."""
        return not {"Int", "Rel"}.isdisjoint(self.feature(word, "PronType").split(","))

    def verbal_feature(self, predicate: int, name: str) -> str:
        """The feature of the clause's auxiliary or copula, or else of its predicate."""
        verbs = self.dependents(predicate, ("aux", "cop"))
        verbs += [predicate] * (self.sentence.upos[predicate] in ("VERB", "AUX"))
        return next(filter(None, (self.feature(verb, name) for verb in verbs)), "")

    def top_down(self) -> list[int]:
        """The words that hang from a root, each after its head."""
        words = [word for word in range(len(self.labels)) if self.parent(word) is None]
        for word in words:
            words += self.children[word]
        return words
