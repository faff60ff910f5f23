"""The items of a stream that is being read."""

from collections.abc import Iterable, Iterator

from tridep.kernels.sentence_batch import SentenceBatch
from tridep.sentence import Passage, Sentence


def unbatched(items: Iterable[SentenceBatch | Sentence | Passage]) -> Iterator[Sentence | Passage]:
    for item in items:
        yield from item.sentences() if isinstance(item, SentenceBatch) else (item,)
