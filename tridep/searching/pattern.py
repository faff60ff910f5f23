"""What a pattern says, once it is read."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from tridep.searching.fields import Field

Value = str | Callable[[str | None], bool]  # a whole string, or a regex's test


class Test(NamedTuple):
    field: Field
    value: Value
    negated: bool = False


class Description(NamedTuple):
    """`{...}`: a word passes if it passes every test."""

    tests: tuple[Test, ...]
    is_root: bool = False
    negated: bool = False


class Node(NamedTuple):
    """A word that fits one of the `descriptions`. Nodes of one name share a `slot`."""

    descriptions: tuple[Description, ...]
    slot: int
    conditions: tuple[Condition, ...] = ()


class Relation(NamedTuple):
    symbol: str
    label: Value | None
    node: Node


class Either(NamedTuple):
    branches: tuple[tuple[Condition, ...], ...]


class Absent(NamedTuple):
    condition: Condition


class Maybe(NamedTuple):
    condition: Condition


Condition = Relation | Either | Absent | Maybe


class Pattern(NamedTuple):
    """The first node has slot 0. `names` gives the slot of each name."""

    node: Node
    slots: int
    names: dict[str, int]
