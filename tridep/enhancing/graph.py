"""The edges that the basic tree implies."""

from dataclasses import replace

from tridep.enhancing.basic import BasicTree, universal
from tridep.enhancing.markers import marked_label
from tridep.sentence import BLANK, Sentence, with_blanks

ROOT = -1
SUBJECTS = ("nsubj", "csubj")
# A conjunct does not share these with the first one.
UNSHARED = {"root", "conj", "parataxis", "fixed", "flat", "goeswith", "punct", "cc"}
# Parts of a relative clause whose relative words, if they have any, stand for something else.
WITHOUT_THE_PRONOUN = {"acl", "advcl", "parataxis", "conj", "mark", "fixed", "goeswith"}


def enhanced(sentence: Sentence) -> Sentence:
    """A copy whose DEPS follow from its basic tree. It has no empty nodes."""
    return replace(sentence, deps=enhanced_deps(with_blanks(sentence)), empty_nodes=[])


def enhanced_deps(sentence: Sentence) -> list[str]:
    return Graph(sentence).column()


class Graph:
    """`edges[word]` maps each of the word's heads to a label."""

    def __init__(self, sentence: Sentence) -> None:
        self.tree = tree = BasicTree(sentence)
        self.edges: list[dict[int, str]] = [
            {} if head is None else {head - 1: marked_label(tree, word)}
            for word, head in enumerate(sentence.heads)
        ]
        words = tree.top_down()  # so that an edge passes along a chain of conjuncts or complements
        for word in words:
            head = tree.parent(word)
            if head is not None and tree.labels[word] == "conj":
                self._share_head(head, word)
                self._share_subject(head, word)
        for word in words:
            for head, label in list(self.edges[word].items()):
                if universal(label) == "xcomp":
                    self._control(head, word)
        for word in words:
            self._resolve_relative_pronoun(word)

    def column(self) -> list[str]:
        return [
            "|".join(f"{head + 1}:{label}" for head, label in sorted(edges.items())) or BLANK
            for edges in self.edges
        ]

    def _add(self, head: int, word: int, label: str) -> None:
        if head != word:
            self.edges[word].setdefault(head, label)

    def _dependents(self, head: int, labels: tuple[str, ...]) -> list[int]:
        return [w for w, e in enumerate(self.edges) if head in e and universal(e[head]) in labels]

    def _share_head(self, first: int, conjunct: int) -> None:
        for head, label in self.edges[first].items():
            if universal(label) not in UNSHARED:
                self._add(head, conjunct, label)

    def _share_subject(self, first: int, conjunct: int) -> None:
        tree = self.tree
        if tree.dependents(conjunct, (*SUBJECTS, "expl")) or not self._agree(first, conjunct):
            return
        for subject in self._dependents(first, SUBJECTS):
            label = self.edges[subject][first]
            is_passive = self._is_passive(conjunct, label.endswith(":pass"))
            self._add(conjunct, subject, universal(label) + ":pass" * is_passive)

    def _agree(self, first: int, conjunct: int) -> bool:
        """A command has its own unspoken subject, and so has a verb in another person."""
        feature = self.tree.verbal_feature
        if feature(conjunct, "Mood") == "Imp" != feature(first, "Mood"):
            return False
        return len({feature(first, "Person"), feature(conjunct, "Person")} - {""}) < 2

    def _is_passive(self, verb: int, follows_a_passive: bool) -> bool:
        """A bare participle shares the auxiliary of the first conjunct."""
        tree = self.tree
        auxiliaries = [tree.sentence.deprels[word] for word in tree.dependents(verb, ["aux"])]
        if "aux:pass" in auxiliaries or tree.feature(verb, "Voice") == "Pass":
            return True
        return follows_a_passive and not auxiliaries and tree.feature(verb, "VerbForm") == "Part"

    def _control(self, verb: int, complement: int) -> None:
        """An open complement's subject is the object of its verb, or else the verb's subject."""
        if self._dependents(complement, SUBJECTS):
            return
        for labels in (("iobj",), ("obj",), SUBJECTS):
            if controllers := self._dependents(verb, labels):
                for word in controllers:
                    kind = "csubj" if universal(self.edges[word][verb]) == "csubj" else "nsubj"
                    self._add(complement, word, f"{kind}:xsubj")
                return

    def _resolve_relative_pronoun(self, clause: int) -> None:
        """The noun takes the place of the pronoun, which then only refers to it."""
        for noun, relation in self.edges[clause].items():
            if noun != ROOT and universal(relation) == "acl":
                if (pronoun := self._relative_pronoun(clause, relation)) is not None:
                    for head, label in self.edges[pronoun].items():
                        self._add(head, noun, "obl" if universal(label) == "advmod" else label)
                    self.edges[pronoun] = {noun: "ref"}
                return

    def _relative_pronoun(self, clause: int, relation: str) -> int | None:
        tree = self.tree
        words = [clause]
        for word in words:
            words += (c for c in tree.children[word] if tree.labels[c] not in WITHOUT_THE_PRONOUN)
        is_relative_clause = relation == "acl:relcl"
        for word in sorted(words[1:]):
            is_fronted = is_relative_clause and word < clause and tree.is_wh(word)
            if is_fronted or "Rel" in tree.feature(word, "PronType"):
                return word
        return None
