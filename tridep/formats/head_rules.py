"""Head rules, which turn phrase structure into unlabelled dependencies."""

from __future__ import annotations

import os
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

from tridep.errors import InputError
from tridep.sentence import BLANK, Sentence, locate
from tridep.tree import OUTER_LABELS, Tree, fold

BUNDLED = ("english", "chinese")
ANY_LABEL = "*"
_PENN_PUNCTUATION = frozenset([",", ".", ":", "``", "''", "-LRB-", "-RRB-", "PU", "PUNCT"])
_FILE_BYTES = 1 << 20
_ASK_FOR_RULES = "Give --head-rules english, chinese or a rules file for this treebank."


class Search(NamedTuple):
    """Look for each set of labels in turn, through the children from one side."""

    from_right: bool
    wanted: tuple[frozenset[str], ...] = ()


@dataclass(frozen=True)
class HeadRules:
    """The searches for each phrase label. `tags` is the tag set that they are for, if known."""

    name: str
    searches: dict[str, list[Search]]
    tags: frozenset[str]
    punctuation: frozenset[str]


def load_rules(name: str | os.PathLike[str]) -> HeadRules:
    """The table called `english` or `chinese`, or the one in a file."""
    path = Path(__file__).with_name(f"{name}.rules") if name in BUNDLED else Path(name)
    searches: dict[str, list[Search]] = {}
    lists: dict[str, set[str]] = {"@tags": set(), "@punctuation": set()}
    for number, line in enumerate(_read_lines(path), 1):
        label, *fields = line.split() or ["#"]
        where = f"{name}, line {number}"
        if label in lists:
            lists[label].update(fields)
        elif label in searches:
            raise InputError(f"{where}: a second rule for {label!r}. Join the two with `;`.")
        elif not label.startswith("#"):
            searches[label] = [_parse_search(text, where) for text in " ".join(fields).split(";")]
    if not searches:
        raise InputError(f"{name}: there are no head rules. Write lines like `VP left VBD VP`.")
    punctuation = frozenset(lists["@punctuation"]) or _PENN_PUNCTUATION
    return HeadRules(str(name), searches, frozenset(lists["@tags"]), punctuation)


def to_dependencies(sentence: Sentence, rules: HeadRules) -> Sentence:
    """A new sentence with the heads that `rules` find in `sentence.tree`, and no tree."""
    if sentence.tree is None:
        raise InputError(
            f"{locate(sentence)}: head rules need a phrase-structure tree, and there is none. "
            "Leave out --head-rules."
        )
    tree = sentence.tree.simplified()
    _check_tags(tree.tags(), rules, sentence)
    heads: list[int | None] = []

    def attach(node: Tree, children: list[Any]) -> tuple[str, int]:
        """The node's label and head word, given those of its children."""
        if node.word is not None:
            heads.append(0)
            return node.label, len(heads)
        labels = [label for label, _ in children]
        head = children[_head_child(node.label, labels, rules, sentence)][1]
        for _, word in children:
            if word != head:
                heads[word - 1] = head
        return node.label, head

    if tree.children:
        fold(tree, attach)
    columns = {
        name: getattr(sentence, name)[:]
        for name in ("forms", "lemmas", "upos", "xpos", "feats", "misc", "comments")
    }
    return replace(sentence, **columns, heads=heads, deprels=[BLANK] * len(heads), tree=None)


def _head_child(phrase: str, labels: list[str], rules: HeadRules, sentence: Sentence) -> int:
    if len(labels) == 1:
        return 0
    searches = rules.searches.get(phrase) or rules.searches.get(ANY_LABEL)
    if searches is None and phrase in OUTER_LABELS:
        searches = [Search(from_right=False)]
    if searches is None:
        raise InputError(
            f"{locate(sentence)}: the head rules {rules.name!r} have no rule for {phrase!r}. "
            + _ASK_FOR_RULES
        )
    orders = [range(len(labels))[:: -1 if search.from_right else 1] for search in searches]
    for search, order in zip(searches, orders):
        for wanted in search.wanted:
            for child in order:
                if labels[child] in wanted:
                    return child
    words = (child for child in orders[0] if labels[child] not in rules.punctuation)
    return next(words, orders[0][0])


def _check_tags(tags: list[str], rules: HeadRules, sentence: Sentence) -> None:
    """Treebanks share phrase labels such as NP, so it is the tags that show a wrong table."""
    foreign = [tag for tag in tags if tag not in rules.tags]
    if rules.tags and len(foreign) > max(1, len(tags) / 2):
        examples = ", ".join(map(repr, list(dict.fromkeys(foreign))[:3]))
        raise InputError(
            f"{locate(sentence)}: the head rules {rules.name!r} do not fit a tree with tags "
            f"such as {examples}. {_ASK_FOR_RULES}"
        )


def _parse_search(text: str, where: str) -> Search:
    side, *wanted = text.split() or [""]
    if side not in ("left", "right"):
        found = repr(side[:40]) if side else "nothing"
        raise InputError(
            f"{where}: expected `left` or `right`, but found {found}. "
            "Write a rule like `VP left VBD VP; right NP`."
        )
    return Search(side == "right", tuple(frozenset(labels.split("|")) for labels in wanted))


def _read_lines(path: Path) -> list[str]:
    try:
        with path.open("rb") as file:
            data = file.read(_FILE_BYTES + 1)
    except OSError as error:
        raise InputError(
            f"{path}: {error.strerror}. Head rules are `english`, `chinese` or a rules file."
        ) from None
    if len(data) > _FILE_BYTES:
        raise InputError(f"{path}: over 1 MB is too large for head rules. Check the file's name.")
    try:
        text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"{path}, line {line}: this is not UTF-8. Save it as UTF-8.") from None
    return text.replace("\r\n", "\n").replace("\r", "\n").split("\n")
