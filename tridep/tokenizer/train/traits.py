"""What the sentence splitter knows of each word, packed in one number: see `TRAITS`."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from tridep.arrays import I32, U32
from tridep.core.batch import Batch
from tridep.core.key_map import KeyMap
from tridep.core.train.sources import Sources
from tridep.core.train.tables import commonest
from tridep.kernels.text.sentences import TRAITS, UNTAGGED
from tridep.tokenizer.train.spacing import Token

MOST_FINE = 255
MOST_RAW_WORDS = 30_000
OPENINGS = 1.7  # inside passages, for each that is known: others follow a name or another mark


class WordCounts:
    """A row for each token of the treebank, and then for each common word of the raw text.

    It counts the uses, those that open and close a sentence, the other capitals, and the uses as
    several words.
    """

    def __init__(self, tokens: Sequence[Token], keys: U32, sources: Sources) -> None:
        self.upos = _ranks([token.upos for token in tokens]).clip(0, UNTAGGED - 1)
        self.fine = (1 + _ranks([token.fine for token in tokens])).clip(0, MOST_FINE)
        self.is_finite = np.array([token.is_finite for token in tokens], np.int32)
        is_capital = np.array([token.form[0].isupper() for token in tokens])
        is_word = np.array([token.form[0].isalnum() for token in tokens])
        ends = np.array([token.ends_sentence for token in tokens])
        # Marks before a sentence's first word or after its last do not count.
        sentences, words = np.cumsum(ends) - ends, np.flatnonzero(is_word)
        opening, closing = np.zeros((2, len(tokens)), bool)
        opening[words] = np.diff(sentences[words], prepend=-1) != 0
        closing[words] = np.diff(sentences[words], append=-1) != 0
        columns = [np.ones(len(tokens)), opening & is_capital, closing, is_capital & ~opening]
        columns.append(np.array([len(token.words) > 1 for token in tokens]))
        self.keys, self.counts = keys, np.column_stack(columns).astype(np.float32)
        self.raw_keys, self.raw_counts = _count_raw(sources)

    def traits(self, rows: np.ndarray | slice = slice(None)) -> KeyMap:
        """By these rows of the treebank. Its rare words get no tags, to stand for unknown ones."""
        own = self.keys[rows]
        keys, places = np.unique(np.concatenate([own, self.raw_keys]), return_inverse=True)
        counts = np.concatenate([self.counts[rows], self.raw_counts])
        uses, opening, closing, capitals, several = (np.bincount(places, each) for each in counts.T)
        own_uses = np.bincount(places[: len(own)], minlength=len(keys))
        share = (opening + 0.25) / (opening + capitals + 0.5)
        traits = {
            "usual": np.full(len(keys), UNTAGGED),
            "fine": np.zeros(len(keys), int),
            "is_finite": np.zeros(len(keys), int),
            "casing": np.digitize(capitals / (uses - opening + 0.1), (0, 0.1, 0.6)),
            "opens": np.digitize(share, (0, 0.15, 0.45, 0.76)) * (opening + capitals > 0),
            "closes": np.digitize((closing + 0.1) / (uses + 2), (0, 0.015, 0.15)),
            "frequency": np.digitize(uses / uses.sum(), (0, 2e-5, 5e-4)),
            "is_several": (several > 0.8 * own_uses).astype(int),
        }
        is_tagged = own_uses > 1
        for name, tags in (
            ("usual", self.upos),
            ("fine", self.fine),
            ("is_finite", self.is_finite),
        ):
            distinct, _, usual = commonest(own, tags[rows])
            traits[name][is_tagged] = usual[is_tagged[np.searchsorted(keys, distinct)]]
        packed = np.sum([values << TRAITS[name] for name, values in traits.items()], axis=0)
        kept = uses + several > 1
        return KeyMap(keys[kept], packed[kept].astype(np.int32))


def _ranks(tags: list[str]) -> I32:
    """The commonest is 0."""
    ranks = {tag: rank for rank, (tag, _) in enumerate(Counter(tags).most_common())}
    return np.array([ranks[tag] for tag in tags], np.int32)


def _count_raw(sources: Sources) -> tuple[U32, np.ndarray]:
    """A word is known to open a sentence at the start of a passage, or after a word's period."""
    opening: Counter[str] = Counter()
    for (word, following), count in sources.after_periods.items():
        if following[0].isupper() and word.islower() and sources.words[word[:-1]] > count:
            opening[following] += count
    rows = []
    words = [
        w for w, count in sources.words.most_common(MOST_RAW_WORDS) if w.isalpha() and count > 2
    ]
    for word in words:
        bare, dotted = sources.words[word], sources.words[word + "."]
        is_name = not sources.words[word.lower()]  # its capital says nothing of its place
        firsts = 0 if is_name or word.islower() else sources.firsts[word]
        opened = min(bare, firsts + OPENINGS * opening[word])
        capitals = (bare + dotted - opened) * word[0].isupper()
        rows.append((bare + dotted, opened, dotted, capitals, 0))
    keys = Batch.spell(words, [len(words)])["lower"].copy()
    return keys, np.array(rows, np.float32).reshape(-1, 5)
