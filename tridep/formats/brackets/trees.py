"""From lines of brackets to trees, and from a tree to its sentence."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from tridep import limits
from tridep.sentence import BLANK, Sentence
from tridep.tree import (
    ABOUT_THE_TEXT,
    FEATURES,
    OUTER_LABELS,
    Silent,
    Tree,
    bare_tag,
    is_silent,
    leaves,
    unescape,
)

Line = tuple[int, str]

# A tag with its word is one match, which halves the steps. Only ASCII spaces part tokens.
_TOKEN = re.compile(r"\(\s*+([^\s()]++)\s++([^\s()]++)\s*+\)|([()]|[^\s()]++)", re.ASCII)
_NEVER_CLOSED = "a bracket of the tree that starts here is never closed. Add the missing `)`."
_NUMBERED_LEAF = re.compile(r"([0-9]{1,6})=.")


@dataclass
class Fault(Exception):
    line: int
    cause: str


def read_trees(lines: Sequence[Line]) -> tuple[list[tuple[int, Tree]], Fault | None]:
    r"""Each tree with its first line, up to any fault.

    `\)` is a backslash at a word's end or an escaped parenthesis: whichever balances.
    """
    trees, fault = _read(lines)
    if fault and any("\\" in line for _, line in lines):
        escaped = ((n, line.replace("\\(", "-LRB-").replace("\\)", "-RRB-")) for n, line in lines)
        if (again := _read(escaped))[1] is None:
            return again
    return trees, fault


def _read(lines: Iterable[Line]) -> tuple[list[tuple[int, Tree]], Fault | None]:
    reader = _Reader()
    try:
        for number, line in lines:
            reader.read(line, number)
    except Fault as fault:
        return reader.trees if reader.open else _before_the_pieces(reader.trees), fault
    return reader.trees, Fault(reader.start, _NEVER_CLOSED) if reader.open else None


def _before_the_pieces(trees: list[tuple[int, Tree]]) -> list[tuple[int, Tree]]:
    """A tree that was closed too early is followed by its other parts, which have other labels."""
    alike = [i for i, (_, tree) in enumerate(trees) if tree.label == trees[0][1].label]
    return trees[: max(alike, default=0)]


def is_aside(tree: Tree) -> bool:
    """Whether it only says something about the text, as `( (CODE <P_7>))` does."""
    return next(leaves(tree), None) is None and any(n.label in ABOUT_THE_TEXT for n in tree.nodes())


def to_sentence(tree: Tree, comments: list[str], source: str, line: int) -> Sentence:
    tagged = list(leaves(tree))
    words = [node.word or "" for node in tagged]
    if not words:
        raise Fault(line, "the tree has traces but no word. Remove it.")
    if _are_numbered(words):
        raise Fault(
            line,
            "the leaves are numbered, as in a discontinuous tree, which is not supported. "
            "Convert the treebank to continuous trees.",
        )
    tags = [bare_tag(node.label) for node in tagged]
    sentence = Sentence(words, upos=tags, xpos=tags[:], comments=comments, tree=tree)
    sentence.source, sentence.line = source, line
    for i, node in enumerate(tagged):
        if node.label != tags[i]:
            sentence.lemmas[i], sentence.feats[i] = _lemma_and_feats(node.label[len(tags[i]) :])
    for child in tree.children:
        name = child.word if isinstance(child, Silent) and child.label == "ID" else None
        if name and sentence.comment("sent_id") is None:
            comments.append(f"# sent_id = {' '.join(name.split())}")
    return sentence


def _are_numbered(words: list[str]) -> bool:
    if not all(map(_NUMBERED_LEAF.match, words)):
        return False
    numbers = sorted(int(word.partition("=")[0]) for word in words)
    return len(words) > 1 and numbers in (list(range(n, n + len(words))) for n in (0, 1))


def _lemma_and_feats(features: str) -> tuple[str, str]:
    """From SPMRL's `##lem=Hund|case=nom##`."""
    items = features.removeprefix(FEATURES).removesuffix(FEATURES).split("|")
    lemmas = [item.removeprefix("lem=") for item in items if item.startswith("lem=")]
    feats = [item for item in items if item not in ("", BLANK) and not item.startswith("lem=")]
    return unescape("".join(lemmas[:1])) or BLANK, "|".join(feats) or BLANK


class _Reader:
    """The brackets that are open, carried from line to line."""

    def __init__(self) -> None:
        self.trees: list[tuple[int, Tree]] = []
        self.open: list[Tree] = []
        self.start = 0  # the line on which the latest tree began
        self.spelling = ""  # of the latest word, with its escapes

    def read(self, line: str, number: int) -> None:
        for tag, word, token in _TOKEN.findall(line):
            if tag:
                self._begin(tag, number)
                self._add_text(word, number)
            elif token == "(":
                self._begin("", number)
                continue
            elif token != ")":
                self._add_text(token, number)
                continue
            tree = self._end(number)
            if not self.open:
                self.trees.append((self.start, tree))

    def _begin(self, label: str, line: int) -> None:
        node = Tree(label, [])
        if not self.open:
            self.start = line
        else:
            parent = self.open[-1]
            if (word := parent.word) is not None:
                raise Fault(
                    line,
                    f"a bracket opens after the word {word[:40]!r}. Close the word's own bracket, "
                    "or write `(` in a word as -LRB-.",
                )
            # An outer bracket inside a phrase is the next tree, so this one lacks its end.
            is_outer = not parent.label or parent.label == self.open[0].label in OUTER_LABELS
            if is_outer and len(self.open) > 1 and self.open[-2].children[0] is not parent:
                raise Fault(self.start, _NEVER_CLOSED)
            if len(self.open) >= limits.BRACKET_DEPTH:
                raise Fault(
                    self.start,
                    f"brackets nest more than {limits.BRACKET_DEPTH:,} deep. "
                    "Look for a missing `)`, or split the tree.",
                )
            parent.children.append(node)
        self.open.append(node)

    def _add_text(self, text: str, line: int) -> None:
        """Take `text` as the label of the innermost bracket, or else as its word."""
        if not self.open:
            raise Fault(
                line, f"{text[:40]!r} is outside any tree. Remove it, or an extra `)` before it."
            )
        node = self.open[-1]
        if node.children:
            raise Fault(
                line,
                f"{text[:40]!r} has no tag of its own. Write each word as `(TAG word)`, "
                "with -U+0020- for a space in it.",
            )
        word = unescape(text)
        if len(word) > limits.WORD_CHARACTERS:
            raise Fault(
                line, f"a word has more than {limits.WORD_CHARACTERS:,} characters. Split it."
            )
        if node.label:
            node.children.append(word)
            self.spelling = text
        else:
            node.label = text

    def _end(self, line: int) -> Tree:
        if not self.open:
            raise Fault(line, "a `)` closes no bracket. Remove it, or add the missing `(`.")
        node = self.open.pop()
        if not node.children:
            raise Fault(
                line,
                f"the bracket {f'({node.label[:40]})'!r} is empty. Write each word as "
                "`(TAG word)`, and parentheses in words as -LRB- and -RRB-.",
            )
        if is_silent(node.label, None if node.word is None else self.spelling):
            node = Silent(node.label, node.children)
            if self.open:
                self.open[-1].children[-1] = node
        return node
