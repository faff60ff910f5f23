"""Phrase-structure trees. Nothing here recurses, since a tree may be thousands of levels deep."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, TypeVar

TRACE = "-NONE-"
ABOUT_THE_TEXT = ("ID", "CODE", "METADATA")  # in the Penn historical corpora and their kin
OUTER_LABELS = ("", "ROOT", "TOP", "VROOT", "S1")
FEATURES = "##"  # SPMRL puts them between two of these, after a label
T = TypeVar("T")

_UNSAFE = r"()\s\x00-\x1f\x7f-\x9f"
_UNSAFE_IN_LABEL = re.compile(f"[{_UNSAFE}]")
# A hyphen is escaped too where it would read back as the start of an escape.
_UNSAFE_IN_WORD = re.compile(rf"[{_UNSAFE}]|-(?=(?:[LR]RB|U\+[0-3][0-9A-F]{{3}})[-{_UNSAFE}])")
_ESCAPE = re.compile(r"-([LR]RB|U\+[0-3][0-9A-F]{3})-")
_NAMES = {"(": "LRB", ")": "RRB"}
_PARENTHESES = {name: character for character, name in _NAMES.items()}
_FUNCTION_TAGS = re.compile(r"(?<=.)(?:[-=]|##).*")
# Empty categories outside -NONE-. The first kind is a word under a tag, as in `(NUM 0)`.
_EMPTY_UNDER_A_PHRASE = re.compile(r"(?:0|\*|\*\w+\*)(?:-\d+)?")
_EMPTY_ANYWHERE = re.compile(r"\*(?:T|ICH|CL|PRO|pro|con|exp|arb)\*(?:-\d+)?|\*(?:\w+\*)?-\d+")
_PHRASE = re.compile(r"(?:W?H?(?:N|P|ADJ|ADV|Q|V|X)P|CP?|IP|CONJP|S|SBAR)(?:[-=].*)?|.+-\d+")
_PENN_ESCAPE = re.compile(r"\\([/*])|-([LR][CS]B)-")
_PENN_BRACKETS = {"LCB": "{", "RCB": "}", "LSB": "[", "RSB": "]"}


@dataclass(slots=True, eq=False, repr=False)
class Tree:
    """A phrase over its children, or a tag over one word. A parse may give it a confidence."""

    label: str
    children: list[Tree | str]
    confidence: float | None = None

    @property
    def word(self) -> str | None:
        """The word under a tag, or None for a phrase."""
        return self.children[0] if self.children and isinstance(self.children[0], str) else None

    def nodes(self) -> Iterator[Tree]:
        """Every phrase and tag, parents first, from left to right."""
        stack: list[Tree | str] = [self]
        while stack:
            node = stack.pop()
            if isinstance(node, Tree):
                yield node
                stack += node.children[::-1]

    def words(self) -> list[str]:
        """The words, without traces and the like."""
        return [node.word or "" for node in leaves(self)]

    def tags(self) -> list[str]:
        """The tag of each word, without its features."""
        return [bare_tag(node.label) for node in leaves(self)]

    def simplified(self) -> Tree:
        """A copy with only the words and their phrases, without function tags and indices."""

        def simplify(node: Tree, children: list[Tree | str]) -> Tree:
            if not is_spoken(node):
                return Tree(node.label, [])
            if node.word is not None:
                return Tree(bare_tag(node.label), children)
            kept = [child for child in children if isinstance(child, str) or child.children]
            return Tree(category(node.label), kept)

        return fold(self, simplify)

    def to_nltk(self) -> Any:
        """The same tree as an `nltk.Tree`."""
        import nltk

        return fold(self, lambda node, children: nltk.Tree(node.label, children))

    @staticmethod
    def from_nltk(tree: Any) -> Tree:
        """The same tree as a `tridep.Tree`."""
        root = Tree(str(tree.label()), [])
        stack = [(tree, root)]
        while stack:
            original, copy = stack.pop()
            for child in original:
                if isinstance(child, str):
                    copy.children.append(child)
                elif isinstance(child, tuple):  # chunkers give (word, tag) pairs
                    copy.children.append(Tree(child[1], [child[0]]))
                else:
                    label = str(child.label())
                    word = child[0] if len(child) and isinstance(child[0], str) else None
                    phrase = (Silent if is_silent(label, word) else Tree)(label, [])
                    copy.children.append(phrase)
                    stack.append((child, phrase))
        return root

    def __str__(self) -> str:
        """The tree as one line of Penn brackets."""
        from tridep.kernels.phrase.trees import bracketed  # which builds on this module

        return bracketed(self)

    def __repr__(self) -> str:
        return f"Tree({str(self)!r})"

    def __eq__(self, other: object) -> bool:
        return _flatten(self) == _flatten(other) if isinstance(other, Tree) else NotImplemented

    def __reduce__(self) -> tuple[Any, ...]:
        return _unflatten, (_flatten(self), [node.confidence for node in self.nodes()])

    def _repr_svg_(self) -> str:
        from tridep.display import to_svg  # not at the top: both build on this module
        from tridep.sentence import Sentence

        return to_svg(Sentence(self.words(), tree=self))


class Silent(Tree):
    """A node of a corpus that holds no word of its sentence: an empty category, or an ID.

    Only a reader makes these, so a parser's tree keeps all its words, whatever they look like.
    """

    __slots__ = ()


def is_silent(label: str, word: str | None) -> bool:
    """Whether a corpus means no word by this node. -NONE- says so itself."""
    return label in ABOUT_THE_TEXT or (word is not None and _looks_empty(label, word))


def _looks_empty(label: str, word: str) -> bool:
    if not word.startswith(("0", "*")) or label == TRACE:
        return False
    is_under_a_phrase = _PHRASE.fullmatch(label) and _EMPTY_UNDER_A_PHRASE.fullmatch(word)
    return bool(is_under_a_phrase or _EMPTY_ANYWHERE.fullmatch(word))


def is_spoken(node: Tree) -> bool:
    return not isinstance(node, Silent) and not (node.label == TRACE and node.word is not None)


def leaves(tree: Tree) -> Iterator[Tree]:
    """The tag over each word of the sentence."""
    stack: list[Tree | str] = [tree]
    while stack:
        node = stack.pop()
        if isinstance(node, Tree) and is_spoken(node):
            if node.word is not None:
                yield node
            stack += node.children[::-1]


def joined(trees: list[Tree]) -> Tree:
    """One tree over the words of them all."""
    return Tree(trees[0].label, [child for tree in trees for child in tree.children])


def bare_tag(label: str) -> str:
    return label.partition(FEATURES)[0] or label


@lru_cache(maxsize=1000)
def opening(label: str) -> str:
    return " (" + _UNSAFE_IN_LABEL.sub(_escape, label)


@lru_cache(maxsize=1000)
def escaped(word: str) -> str:
    return _UNSAFE_IN_WORD.sub(_escape, word)


def with_escaped_start(node: Tree) -> str | None:
    """How to write its word, if that would otherwise read back as an empty category."""
    if (word := node.word) and _looks_empty(node.label, word) and is_spoken(node):
        return f"-U+{ord(word[0]):04X}-{word[1:]}"
    return None


def fold(tree: Tree, combine: Callable[[Tree, list[Any]], T]) -> T:
    """Call `combine(node, results of its children)` bottom up. A word is its own result."""
    stack: list[tuple[Tree, Iterator[Tree | str], list[Any]]] = [(tree, iter(tree.children), [])]
    while True:
        node, children, results = stack[-1]
        for child in children:
            if not isinstance(child, str):
                stack.append((child, iter(child.children), []))
                break
            results.append(child)
        else:
            stack.pop()
            result = combine(node, results)
            if not stack:
                return result
            stack[-1][2].append(result)


def category(label: str) -> str:
    """`NP` for `NP-SBJ-1` or `NP=2`. Labels such as `-LRB-` stay whole."""
    return label if label.startswith("-") else _FUNCTION_TAGS.sub("", label)


def unescape(word: str) -> str:
    """The word that `str(tree)` writes as `word`."""
    if "-" not in word:
        return word
    return _ESCAPE.sub(lambda match: _PARENTHESES.get(match[1]) or chr(int(match[1][2:], 16)), word)


@lru_cache(maxsize=1000)
def as_in_text(word: str) -> str:
    r"""`1/2` and `{` for the Penn Treebank's `1\/2` and `-LCB-`, which words otherwise keep."""
    return _PENN_ESCAPE.sub(lambda match: match[1] or _PENN_BRACKETS[match[2]], word)


def _escape(match: re.Match[str]) -> str:
    return f"-{_NAMES.get(match[0]) or f'U+{ord(match[0]):04X}'}-"


def _flatten(tree: Tree) -> list[tuple[str, list[str | None], bool]]:
    """Each node's label, children and silence, parents first, with None in place of a subtree."""
    return [
        (
            node.label,
            [child if isinstance(child, str) else None for child in node.children],
            isinstance(node, Silent),
        )
        for node in tree.nodes()
    ]


def _unflatten(nodes: Iterable[tuple[Any, ...]], confidences: Iterable[float | None] = ()) -> Tree:
    built: list[Tree] = []
    for label, children, *silent in reversed(list(nodes)):  # earlier pickles lack the last
        kind = Silent if any(silent) else Tree
        built.append(kind(label, [built.pop() if child is None else child for child in children]))
    for node, confidence in zip(built[0].nodes(), confidences):
        node.confidence = confidence
    return built[0]
