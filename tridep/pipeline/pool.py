"""Working memory that threads take and give back."""

from collections.abc import Callable
from typing import Generic, TypeVar

T = TypeVar("T")


class Pool(Generic[T]):
    """To make a stage takes longer than to run it on one sentence, so stages are used again."""

    def __init__(self) -> None:
        self._idle: list[T] = []

    def take(self, make: Callable[[], T]) -> T:
        try:
            return self._idle.pop()
        except IndexError:
            return make()

    def give_back(self, item: T) -> None:
        self._idle.append(item)
