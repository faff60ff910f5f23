"""Phrase-structure trees."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(slots=True)
class Tree:
    """A phrase over its children, or a tag over one word."""

    label: str
    children: list[Tree | str]
