"""Finds a pattern's matches in a sentence, by backtracking.

Each part of the pattern is compiled once into a function, which calls `then` for every way in
which that part holds. Returning True ends the search, as a negation does at its first witness.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from operator import eq

from tridep.errors import warn
from tridep.searching.arcs import Arc, BasicArcs, EnhancedArcs
from tridep.searching.fields import Column
from tridep.searching.pattern import (
    Absent,
    Condition,
    Description,
    Either,
    Maybe,
    Node,
    Pattern,
    Relation,
    Value,
)
from tridep.sentence import Sentence, locate

MOST_STEPS = 200_000  # arcs followed and values tested, in one sentence

Assignment = tuple[int | None, ...]  # the index of the word in each slot
Step = Callable[[], bool]


class _OutOfSteps(Exception):
    pass


class Matcher:
    """It holds the state of a search, so threads may not share one."""

    sentence: Sentence
    arcs: BasicArcs | EnhancedArcs

    def __init__(self, pattern: Pattern, enhanced: bool) -> None:
        self.read_arcs = EnhancedArcs if enhanced else BasicArcs
        self.words: list = [None] * pattern.slots
        self.found: dict[Assignment, None] = {}
        self.steps = 0
        self.start = self._node(pattern.node, self._record)
        self.needed = list(_needed_cells(pattern.node, labels=not enhanced))
        self.first_cell = next(_own_cells(pattern.node), None)

    def assignments(self, sentence: Sentence) -> Iterable[Assignment]:
        """Each distinct match, in the order of the first node's word."""
        for column, value in self.needed:
            if value not in getattr(sentence, column):
                return ()
        self.sentence, self.arcs = sentence, self.read_arcs(sentence)
        self.found, self.steps = {}, 0
        try:
            for word in self._first_words(sentence):
                self.start(word)
        except _OutOfSteps:
            self.words[:] = [None] * len(self.words)
            warn(
                f"{locate(sentence)}: the search of this sentence stopped after "
                f"{MOST_STEPS:,} steps, so matches may be missing. Narrow the pattern."
            )
        return self.found

    def _first_words(self, sentence: Sentence) -> Iterable[int]:
        if self.first_cell is None:
            return range(len(sentence.forms))
        column, value = self.first_cell
        return [word for word, cell in enumerate(getattr(sentence, column)) if cell == value]

    def _record(self) -> bool:
        self.found[tuple(self.words)] = None
        return False

    def _node(self, node: Node, then: Step) -> Callable[[int], bool]:
        words, slot = self.words, node.slot
        fits, rest = self._any(node.descriptions), self._all(node.conditions, slot, then)

        def visit(word: int) -> bool:
            if fits and not fits(word):
                return False
            if words[slot] is not None:
                return words[slot] == word and rest()
            words[slot] = word
            is_done = rest()
            words[slot] = None
            return is_done

        return visit

    def _any(self, descriptions: Sequence[Description]) -> Callable[[int], bool] | None:
        """None if every word fits."""
        if Description(()) in descriptions:
            return None
        tests = list(map(self._description, descriptions))
        return (lambda word: any(fits(word) for fits in tests)) if tests[1:] else tests[0]

    def _description(self, description: Description) -> Callable[[int], bool]:
        tests = [(t.field.read, _accepting(t.value), t.negated) for t in description.tests]
        _, is_root, is_negated = description

        def fits(word: int) -> bool:
            for read, accepts, is_unwanted in tests:
                self.steps += 1
                if accepts(read(self.sentence, word)) == is_unwanted:
                    return is_negated
            return (not is_root or self.arcs.is_root(word)) != is_negated

        return fits

    def _all(self, conditions: Sequence[Condition], slot: int, then: Step) -> Step:
        for condition in reversed(conditions):
            then = self._condition(condition, slot, then)
        return then

    def _condition(self, condition: Condition, slot: int, then: Step) -> Step:
        match condition:
            case Relation():
                return self._relation(condition, slot, then)
            case Either(branches):
                steps = [self._all(branch, slot, then) for branch in branches]
                return lambda: any(step() for step in steps)
            case Absent(inner):
                is_present = self._condition(inner, slot, lambda: True)
                return lambda: not is_present() and then()
            case Maybe(inner):
                return self._maybe(inner, slot, then)

    def _maybe(self, condition: Condition, slot: int, then: Step) -> Step:
        has_held = False

        def held() -> bool:
            nonlocal has_held
            has_held = True
            return then()

        def step() -> bool:
            nonlocal has_held
            has_held = False
            return attempt() or (not has_held and then())

        attempt = self._condition(condition, slot, held)
        return step

    def _relation(self, relation: Relation, slot: int, then: Step) -> Step:
        words, walk = self.words, self._walk(relation.symbol)
        visit = self._node(relation.node, then)
        accepts = None if relation.label is None else _accepting(relation.label)

        def step() -> bool:
            arcs = walk(words[slot])
            self.steps += 1 + len(arcs)
            if self.steps > MOST_STEPS:
                raise _OutOfSteps
            for word, label in arcs:  # noqa: SIM110, as a generator would double the time
                if (accepts is None or accepts(label)) and visit(word):
                    return True
            return False

        return step

    def _walk(self, symbol: str) -> Callable[[int], list[Arc]]:
        walks: dict[str, Callable[[int], list[Arc]]] = {
            ">": lambda word: self.arcs.down(word),
            "<": lambda word: self.arcs.up(word),
            ">>": lambda word: _chains(self.arcs.down, word),
            "<<": lambda word: _chains(self.arcs.up, word),
            ".": lambda word: [(word + 1, "")] if word + 1 < len(self.sentence) else [],
            "..": lambda word: [(later, "") for later in range(word + 1, len(self.sentence))],
        }
        return walks[symbol]


def _chains(arcs_of: Callable[[int], list[Arc]], start: int) -> list[Arc]:
    """The last arc of every chain from `start` to another word."""
    reached, seen, arcs = [start], {start}, []
    for word in reached:
        for other, label in arcs_of(word):
            if other != start:
                arcs.append((other, label))
            if other not in seen:
                seen.add(other)
                reached.append(other)
    return sorted(arcs, key=lambda arc: arc[0])


def _accepting(value: Value) -> Callable[[str | None], bool]:
    return partial(eq, value) if isinstance(value, str) else value


def _own_cells(node: Node) -> Iterator[tuple[str, str]]:
    """The columns in which the node's word must have one given value, with the values."""
    description, *others = node.descriptions
    for field, value, negated in () if others or description.negated else description.tests:
        if isinstance(field, Column) and isinstance(value, str) and not negated:
            yield field.name, value


def _needed_cells(node: Node, labels: bool) -> Iterator[tuple[str, str]]:
    """Values without which a sentence has no match, so that most are passed over at once."""
    yield from _own_cells(node)
    for condition in node.conditions:
        if isinstance(condition, Relation):
            if labels and isinstance(condition.label, str):
                yield "deprels", condition.label
            yield from _needed_cells(condition.node, labels)
