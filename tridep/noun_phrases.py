"""Base noun phrases, by UD's tags and labels alone."""

from collections.abc import Sequence
from unicodedata import category

from tridep import relatives

NOMINALS = {"NOUN", "PROPN", "PRON"}
ROLES_OF_NOMINALS = {"nsubj", "obj", "iobj", "obl", "nmod", "appos"}  # as of "the rich"
PART_OF_A_WORD = {"fixed", "goeswith"}
MODIFIERS = {"det", "amod", "nummod", "compound", "flat", "clf", *PART_OF_A_WORD}
WITHIN_A_MODIFIER = {"advmod", "conj", "cc", "punct", *MODIFIERS}
OUTSIDE_THE_PHRASE = {"nsubj", "csubj", "cop", "aux", "mark", "case", "cc"}


class Chunker:
    """A noun with its determiners and modifiers, without its adposition, clauses or conjuncts."""

    def __init__(
        self,
        forms: Sequence[str],
        upos: Sequence[str],
        heads: relatives.Heads,
        deprels: Sequence[str],
    ) -> None:
        self.forms, self.upos, self.heads, self.deprels = forms, upos, heads, deprels
        self.labels = [deprel.partition(":")[0] for deprel in deprels]
        self.children = relatives.children(heads)
        self.taken: set[int] = set()

    def phrases(self) -> list[tuple[range, int]]:
        """The words and the head of each phrase, in order. No two overlap."""
        nouns = [
            word
            for word, (tag, label) in enumerate(zip(self.upos, self.labels))
            if label in ROLES_OF_NOMINALS or (tag in NOMINALS and label not in PART_OF_A_WORD)
        ]
        found = []
        for noun in sorted(nouns, key=lambda word: len(relatives.ancestors(self.heads, word))):
            if noun not in self.taken:
                first = self._first(noun)
                words = range(first, self._closed(noun, first, self._last(noun)) + 1)
                self.taken.update(words)
                found.append((words, noun))
        return sorted(found, key=lambda phrase: phrase[1])

    def _first(self, noun: int) -> int:
        """All that stands between a modifier and its noun belongs to the phrase."""
        first = edge = noun
        for child in reversed([child for child in self.children[noun] if child < noun]):
            words = relatives.subtree(self.children, child)
            is_adjacent = words == list(range(words[0], edge)) and self.taken.isdisjoint(words)
            if self.labels[child] in OUTSIDE_THE_PHRASE or not is_adjacent:
                break
            edge = words[0]
            if self._is_premodifier(child):
                first = edge
        return first

    def _is_premodifier(self, word: int) -> bool:
        if self.labels[word] != "nmod":
            return self.labels[word] in MODIFIERS
        has_adposition = any(self.labels[child] == "case" for child in self.children[word])
        return self.deprels[word] == "nmod:poss" or not has_adposition

    def _last(self, noun: int) -> int:
        """A modifier after the noun comes without its own complements."""
        members = [child for child in self.children[noun] if self._is_postmodifier(child)]
        for member in members:
            members += (
                child
                for child in self.children[member]
                if child != noun and self.labels[child] in WITHIN_A_MODIFIER
            )
        free = set(members) - self.taken
        last = word = noun
        while (word := word + 1) in free:
            if self.labels[word] not in ("punct", "cc"):
                last = word
        return last

    def _is_postmodifier(self, word: int) -> bool:
        is_lone_pronoun = self.upos[word] == "PRON" and not self.children[word]
        return self.labels[word] in MODIFIERS or (
            self.deprels[word] == "nmod:poss" and is_lone_pronoun
        )

    def _closed(self, noun: int, first: int, last: int) -> int:
        """`last`, or the mark after it if that closes a quotation or bracket of the phrase."""
        marks = [child for child in self.children[noun] if self.labels[child] == "punct"]
        if last + 1 not in marks or last + 1 in self.taken:
            return last
        inside = [mark for mark in marks if first <= mark <= last]
        is_open = sum(map(self._is_paired, inside)) % 2
        return last + 1 if is_open and self._is_paired(last + 1) else last

    def _is_paired(self, mark: int) -> bool:
        sign = self.forms[mark][:1] or " "
        return sign in "\"'`" or category(sign) in ("Ps", "Pe", "Pi", "Pf")
