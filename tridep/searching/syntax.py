"""Reads a pattern, by recursive descent.

phrase      = ("(" phrase ")" | node) [either]
node        = (description | "[" description {"|" description} "]") ["=" name]
description = ["!"] "{" [test {";" test}] "}"
either      = condition {condition} {"|" condition {condition}}
condition   = ["!" | "?"] ("[" either "]" | symbol [label] (node | "(" phrase ")"))
"""

import re
from typing import NoReturn

from tridep.errors import UsageError
from tridep.searching.fields import KEYS, Column, Feature, Field, field_named
from tridep.searching.pattern import (
    Absent,
    Condition,
    Description,
    Either,
    Maybe,
    Node,
    Pattern,
    Relation,
    Test,
    Value,
)
from tridep.searching.regexes import whole_value_test

MOST_PARTS = 100  # relations and brackets, each of which deepens the recursion
SYMBOLS = (">", "<", ">>", "<<", ".", "..")

SYMBOL = r"[<>](?:\+\+|--)|<>|>>?|<<?|\.\.?|--?|==|\$(?:\+\+?|--?)|@"  # all that Semgrex has
NAME = r"\w+"
LABEL = r"\w[^\s(){}\[\]/|@!#%&=?<>~.,$;]*"
KEY = r"\w+(?:\[\w+\])?"
BARE_VALUE = r"(?:(?!#\d+%)[^\s;{}/])+"
REGEX = r"/(?:\\.|[^/\\])*/"
# What else Semgrex has, by how it begins. It is looked for only where reading has failed.
UNSUPPORTED = {
    r"::\s*\w*": "operation",
    r"\?:": "optional attribute",
    r":": "partition",
    r"\(\?\w+:": "modifier",
    r"#\d+%\w*": "variable group",
    r"#": "empty node",
    r"~\w*": "named relation",
    r"\d+(?:,\d+)?\s*(?:>>|<<)": "limit on depth",
    r"@": "alignment",
}
SLIPS = {  # in a bare value, which would silently match nothing
    r"\w\|\w": "write alternatives as a regex, such as /NOUN|PROPN/",
    r",\w+:": "put ; between two tests",
    r"""^(["']).+\1$""": "write a value without quotes, or as a /regex/",
}
LISTS = (Column("feats"), Column("deps"), Column("misc"))


def parse_pattern(text: str) -> Pattern:
    if not isinstance(text, str):
        raise UsageError(f"a pattern is a string, not a {type(text).__name__}.")
    return _Reader(text).pattern()


class _Reader:
    def __init__(self, text: str) -> None:
        self.text = text
        self.place = self.slots = self.parts = self.negations = 0
        self.names: dict[str, int] = {}

    def pattern(self) -> Pattern:
        node = self._phrase()
        if self._sees(r"\S"):
            self._expected("a relation, such as >nsubj, or the end")
        return Pattern(node, self.slots, self.names)

    def _phrase(self) -> Node:
        node = self._operand()
        if self._sees_condition():
            node = node._replace(conditions=(*node.conditions, *self._either()))
        return node

    def _operand(self) -> Node:
        if not self._take(r"\((?!\?)"):
            return self._node()
        self._count_part()
        node = self._phrase()
        self._need(r"\)", ")")
        return node

    def _node(self) -> Node:
        if not self._take(r"\["):
            return Node((self._description(),), self._slot(self._name()))
        named = [(self._description(), self._name())]
        while self._take(r"\|"):
            named.append((self._description(), self._name()))
        self._need(r"\]", "| or ]")
        descriptions, names = zip(*named)
        name = self._name() or names[0]
        if set(names) not in ({name}, {None}):
            self._fail("the alternatives for a word share one name. Put it after the ]")
        return Node(descriptions, self._slot(name))

    def _name(self) -> str | None:
        return self._need(NAME, "a name") if self._take("=(?!=)") else None

    def _slot(self, name: str | None) -> int:
        if name in self.names:
            return self.names[name]
        if name is not None:
            if self.negations:
                self._fail("a word that must be absent can have no new name", back=len(name))
            self.names[name] = self.slots
        self.slots += 1
        return self.slots - 1

    def _description(self) -> Description:
        negated = bool(self._take("!"))
        self._need(r"\{", "a word, such as {} or {lemma:eat}")
        tests: list[Test] = []
        is_root = False
        while not self._take(r"\}"):
            if self._take(r"\$"):
                is_root = True
            elif self._take(r"(?:morphofeatures|feats)\s*:\s*\{"):
                tests += self._features()
            else:
                tests.append(self._test(self._field()))
            self._need(r";|(?=\})", "; or }")
        return Description(tuple(tests), is_root, negated)

    def _features(self) -> list[Test]:
        tests = []
        while not self._take(r"\}"):
            if self._sees(REGEX):
                self._fail("Semgrex's regex for a feature's name is not supported")
            tests.append(self._test(Feature(self._need(KEY, "a feature, such as Tense"))))
            self._need(r";|(?=\})", "; or }")
        return tests

    def _field(self) -> Field:
        key = self._need(KEY, "a key, such as lemma, or }")
        field = field_named(key)
        if field is None:
            self._fail(f"the key {key} is not supported. Use {KEYS}", back=len(key))
        return field

    def _test(self, field: Field) -> Test:
        negated = self._need("!?:", ": and a value") == "!:"
        if self._sees("/"):
            return Test(field, self._regex(), negated)
        value = self._need(BARE_VALUE, "a value or a /regex/")
        for slip, remedy in SLIPS.items():
            if field not in LISTS and re.search(slip, value):
                self._fail(remedy, back=len(value))
        return Test(field, whole_value_test(".*") if value == "__" else value, negated)

    def _regex(self) -> Value:
        source = self._take(REGEX)
        if source is None:
            self._fail("this regex has no closing /")
        try:
            return whole_value_test(source[1:-1])
        except ValueError as error:
            self._fail(f"this regex is bad: {error}", back=len(source))

    def _either(self) -> tuple[Condition, ...]:
        branches = [self._conditions()]
        while self._take(r"\|"):
            branches.append(self._conditions())
        return (Either(tuple(branches)),) if branches[1:] else branches[0]

    def _conditions(self) -> tuple[Condition, ...]:
        conditions = [self._condition()]
        while self._take("&") or self._sees_condition():
            conditions.append(self._condition())
        return tuple(conditions)

    def _sees_condition(self) -> bool:
        return self._sees(rf"[!?\[]|{SYMBOL}")

    def _condition(self) -> Condition:
        self._count_part()
        prefix = self._take("[!?]")
        self.negations += prefix == "!"
        condition: Condition
        if self._take(r"\["):
            condition = Either((self._either(),))
            self._need(r"\]", "| or ]")
        else:
            condition = self._relation()
        self.negations -= prefix == "!"
        return Absent(condition) if prefix == "!" else Maybe(condition) if prefix else condition

    def _relation(self) -> Relation:
        symbol = self._need(SYMBOL, "a relation, such as >nsubj")
        if symbol not in SYMBOLS:
            cause = f"Semgrex's relation {symbol} is not supported. Use {' '.join(SYMBOLS)}"
            self._fail(cause, back=len(symbol))
        if "." in symbol and self._sees(f"/|{LABEL}"):
            self._fail(f"{symbol} takes no label")
        label = self._regex() if self._sees("/") else self._take(f"{LABEL}|%")
        if self._sees("="):
            self._fail("Semgrex's named edge = is not supported")
        return Relation(symbol, None if label in ("%", "__") else label, self._operand())

    def _count_part(self) -> None:
        self.parts += 1
        if self.parts > MOST_PARTS:
            self._fail(f"a pattern has at most {MOST_PARTS} relations and brackets")

    def _match(self, token: str) -> re.Match[str] | None:
        while self.text[self.place : self.place + 1].isspace():
            self.place += 1
        return re.compile(token).match(self.text, self.place)

    def _sees(self, token: str) -> bool:
        return self._match(token) is not None

    def _take(self, token: str) -> str | None:
        if (match := self._match(token)) is None:
            return None
        self.place = match.end()
        return match[0]

    def _need(self, token: str, what: str) -> str:
        taken = self._take(token)
        return self._expected(what) if taken is None else taken

    def _expected(self, what: str) -> NoReturn:
        for token, name in UNSUPPORTED.items():
            if match := self._match(token):
                self._fail(f"Semgrex's {name} {match[0]} is not supported")
        self._fail(f"expected {what}")

    def _fail(self, cause: str, back: int = 0) -> NoReturn:
        place = self.place - back
        before, after = self.text[:place][-60:], self.text[place:][:60]
        marked = re.sub(r"\s", " ", f"{before}▶{after}")
        raise UsageError(f"the pattern, at character {place + 1} (`{marked}`): {cause}.")
