"""The `# sent_id` and `# text` that valid CoNLL-U needs."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from tridep.errors import warn
from tridep.sentence import Passage, Sentence, locate, spell

NUMBER = re.compile("[1-9][0-9]{0,17}")


class Namer:
    """Numbers sentences by their place, but always past the given ids that are such numbers.

    `known` has ids that may come later. It is read only once an id has to be made.
    """

    def __init__(self, prefix: str = "", known: Iterable[str] = ()) -> None:
        self.prefix = prefix
        self.known = iter(known)
        self.place = self.highest = 0
        self.made = range(0)  # from the first number made to the last

    def name(self, batch: list[Sentence]) -> list[Sentence]:
        """Add the missing comments. The k best trees of a sentence share its number."""
        ids = [s.comment("sent_id") if s.comments else None for s in batch]
        for sentence, given in zip(batch, ids):
            if given is not None and self._note(given) in self.made:
                warn(f"{locate(sentence)}: its id {given!r} may repeat one that was made before.")
        if None in ids:
            for given in self.known:
                self._note(given)
        for sentence, given in zip(batch, ids):
            comments, is_new = sentence.comments, sentence.rank in (None, 1)
            self.place += is_new
            if not comments or sentence.comment("text") is None:
                comments.append("# text = " + spell(sentence))
            if given is None:
                if is_new:
                    self.highest = max(self.place, self.highest + 1)
                    self.made = range(self.made.start or self.highest, self.highest + 1)
                comments.insert(len(comments) - 1, f"# sent_id = {self.prefix}{self.highest}")
        return batch

    def _note(self, given: str) -> int:
        match = given.startswith(self.prefix) and NUMBER.fullmatch(given, len(self.prefix))
        number = int(match[0]) if match else 0
        self.highest = max(self.highest, number)
        return number


@dataclass
class Foreseen:
    """A stream whose ids can be looked up ahead of it."""

    items: Iterable[Sentence | Passage]
    ids: Iterable[str]

    def __iter__(self) -> Iterator[Sentence | Passage]:
        return iter(self.items)


def given_ids(items: object) -> Iterator[str]:
    """The ids among `items`, if those can be read without using them up."""
    if isinstance(items, Foreseen):
        yield from items.ids
    for item in items if isinstance(items, list | tuple) else ():
        if isinstance(item, Sentence) and (given := item.comment("sent_id")):
            yield given
