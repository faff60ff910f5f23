"""The `# sent_id` and `# text` that valid CoNLL-U needs."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from tridep.core.batching import Item
from tridep.errors import warn
from tridep.kernels.sentence_batch import SentenceBatch
from tridep.sentence import Sentence, locate

NUMBER = re.compile("[1-9][0-9]{0,17}")


class Namer:
    """Numbers sentences by their place, but always past the given ids that are such numbers.

    `known` has ids that may come later. It is read only once an id has to be made. A record's
    sentences are numbered within it, as `d12-3`, so a cluster gives them the same ids.
    """

    def __init__(self, prefix: str = "", known: Iterable[str] = ()) -> None:
        self.prefix = prefix
        self.known = iter(known)
        self.place = self.highest = 0
        self.first_made, self.last_made = 0, -1
        self.record, self.place_in_record = -1, 0

    def name(self, batch: SentenceBatch) -> SentenceBatch:
        """Add the missing comments. The k best trees of a sentence share its number."""
        ids = [heading.comment("sent_id") for heading in batch.headings]
        for i, given in enumerate(ids):
            if given is not None and self.first_made <= self._note(given) <= self.last_made:
                where = locate(batch.part(i, i + 1).sentences()[0])
                warn(f"{where}: its id {given!r} may repeat one that was made before.")
        if None in ids:
            for given in self.known:
                self._note(given)
        for i, heading in enumerate(batch.headings):
            comments, is_new = heading.comments, heading.rank in (None, 1)
            self.place += is_new
            if heading.comment("text") is None:
                comments.append("# text = " + batch.text(i))
            if ids[i] is not None:
                continue
            record = heading.text_index
            if record is not None and heading.doc_id is not None and heading.passage:
                self.place_in_record = self.place_in_record * (record == self.record) + is_new
                self.record = record
                comments.insert(
                    -1, f"# sent_id = {self.prefix}d{record + 1}-{self.place_in_record}"
                )
            else:
                if is_new:
                    self.last_made = self.highest = max(self.place, self.highest + 1)
                    self.first_made = self.first_made or self.highest
                comments.insert(-1, f"# sent_id = {self.prefix}{self.highest}")
        return batch

    def _note(self, given: str) -> int:
        match = given.startswith(self.prefix) and NUMBER.fullmatch(given, len(self.prefix))
        number = int(match[0]) if match else 0
        self.highest = max(self.highest, number)
        return number


@dataclass
class Foreseen:
    """A stream whose ids can be looked up ahead of it."""

    items: Iterable[Item]
    ids: Iterable[str]

    def __iter__(self) -> Iterator[Item]:
        return iter(self.items)


def given_ids(items: object) -> Iterator[str]:
    """The ids among `items`, if those can be read without using them up."""
    if isinstance(items, Foreseen):
        yield from items.ids
    for item in items if isinstance(items, list | tuple) else ():
        if isinstance(item, Sentence) and (given := item.comment("sent_id")):
            yield given
