"""Raw text as sentences of words, streamed, so that a file of any size takes bounded memory."""

import re
from collections.abc import Callable, Iterator
from copy import copy
from itertools import islice

import numpy as np

from tridep.core.batching import Unit, batches
from tridep.core.threads import Steps, run_alone
from tridep.core.train.run import stop_if_cancelled
from tridep.errors import InputError, warn
from tridep.formats.faults import OnFault
from tridep.formats.files import FilePath, check_rereadable, source_name
from tridep.formats.reading import open_input, read_blocks
from tridep.formats.skipping import stream_past_faults
from tridep.sentence import Passage, Sentence

Tokenize = Callable[[Unit | None], Steps[list[Sentence]]]
LONGEST = 100  # words; a longer raw sentence is seldom a real one
LONGEST_WORD = 1000  # characters; a longer one is data, and not text
MOST_WARNINGS = 1000
GLIMPSE = 200_000  # characters that tell what kind of text a file is
_CLINGING = re.compile(r"\w{2}[,;!?，。](?!\d)|\w{5}\.(?:\s|$)")
_APART = re.compile(r"(?:^|\s)[.,;!?，。](?=\s|$)")


def raw_items(
    path: FilePath, input: str, encoding: str | None, skip_bad: bool, on_fault: OnFault
) -> Iterator[Sentence | Passage]:
    """Raw text can spare a malformed sentence. Undecodable lines may mean a wrong `encoding`."""
    name = source_name(path)
    check_rereadable(path, "--raw")
    if skip_bad:
        return stream_past_faults(path, name, input, encoding, on_fault)
    found, blocks = open_input(path, input, encoding)
    return read_blocks(blocks, found, name, on_fault)


class RawText:
    """A treebank's words, tokenised lines, or plain text, which `tokenize` splits."""

    def __init__(
        self, path: FilePath, encoding: str | None, tokenize: Tokenize, skip_bad: bool = False
    ) -> None:
        self.path, self.encoding, self.tokenize, self.skip_bad = path, encoding, tokenize, skip_bad
        self.name = source_name(path)
        self._faults: set[str] = set()
        self.input = self._detect()

    def __iter__(self) -> Iterator[list[str]]:
        return (sentence.forms for sentence in self.sentences())

    def sentences(self) -> Iterator[Sentence]:
        for batch in batches(self._items(self.input), 20_000):
            stop_if_cancelled()
            for sentence in run_alone(self.tokenize(batch)):
                if max(map(len, sentence.forms)) <= LONGEST_WORD:
                    yield sentence

    def split_by(self, tokenize: Tokenize) -> "RawText":
        other = copy(self)
        other.tokenize = tokenize
        return other

    def sample(self, count: int, random: np.random.Generator) -> list[list[str]]:
        """Up to `count` sentences, each as likely as any other, in random order."""
        kept: list[list[str]] = []
        for seen, forms in enumerate(forms for forms in self if len(forms) <= LONGEST):
            if seen < count:
                kept.append(forms)
            elif (place := int(random.random() * (seen + 1))) < count:
                kept[place] = forms
        if not kept:
            raise InputError(f"{self.name} has no sentence of up to {LONGEST} words. Give text.")
        return [kept[i] for i in random.permutation(len(kept))]

    def check(self, treebank: list[Sentence]) -> bool:
        """Whether the text is fit to learn from beside this treebank. Warns if it is not."""
        known = {form.lower() for sentence in treebank for form in sentence.forms}
        words = [form.lower() for forms in islice(self, 5000) for form in forms]
        letters = [word for word in words if word.isalpha()]
        share = sum(word in known for word in letters) / max(1, len(letters))
        if share < _coverage(treebank) / 2:
            warn(
                f"{self.name} seems to be in another language: the treebank knows "
                f"{share:.0%} of its words. Give text in the treebank's language."
            )
            return False
        if len(words) < min(20_000, sum(map(len, treebank)) // 2):
            warn(f"{self.name} has only {len(words):,} words, too few to help. Give more text.")
            return False
        return True

    def _items(self, input: str) -> Iterator[Sentence | Passage]:
        return raw_items(self.path, input, self.encoding, self.skip_bad, self._skip)

    def _skip(self, fault: str) -> bool:
        """Each fault is told once, however often the text is read."""
        if fault not in self._faults and len(self._faults) < MOST_WARNINGS:
            self._faults.add(fault)
            warn(f"{fault} It is left out of the raw text.")
        return True

    def _detect(self) -> str:
        glimpse = ""
        for item in self._items("auto"):
            if not isinstance(item, Passage):
                return "auto"
            glimpse += item.text + "\n"
            if len(glimpse) > GLIMPSE:
                break
        if not glimpse:
            raise InputError(f"{self.name} is empty: --raw needs text. Give some, or leave it out.")
        clinging, apart = len(_CLINGING.findall(glimpse)), len(_APART.findall(glimpse))
        is_spaced = glimpse.count(" ") > len(glimpse) / 20
        if not is_spaced or clinging > apart / 4:
            return "text"
        return "tokens" if glimpse.count(" ") < LONGEST * glimpse.count("\n") else "text"


def _coverage(treebank: list[Sentence]) -> float:
    """The share of the words in the treebank's last tenth that the rest of it knows."""
    cut = len(treebank) * 9 // 10
    known = {form.lower() for sentence in treebank[:cut] for form in sentence.forms}
    words = [form.lower() for s in treebank[cut:] for form in s.forms if form.isalpha()]
    return sum(word in known for word in words) / max(1, len(words))
