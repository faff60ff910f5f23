"""From passages of text to sentences of words."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import groupby, pairwise
from typing import Any

from tridep import limits
from tridep.arrays import I32
from tridep.core.batch import Batch
from tridep.core.classifier import Classifier
from tridep.core.key_map import KeyMap
from tridep.core.templates import compile_keys
from tridep.core.threads import Pool, Steps, run_alone
from tridep.errors import require, warn
from tridep.kernels.keys import KeyMaker
from tridep.kernels.text.sentences import (
    Assembler,
    Splitting,
    Stretches,
    end_by_rule,
    sentence_ends,
)
from tridep.kernels.text.tokens import Cutter
from tridep.sentence import Passage, Sentence
from tridep.tokenizer.multiwords import Multiwords
from tridep.tokenizer.protected import find_wholes
from tridep.tokenizer.segmenter import Segmenter

GOES_ON, ENDS, ONE_WORD, SEVERAL_WORDS = range(4)  # the classes of the two decisions
MOST_KEPT = 300_000  # characters of a batch; the memory for a larger one is freed

Tools = tuple[Cutter, Stretches, Splitting]


@dataclass
class Tokenizer:
    """`classifier` decides for each token whether it ends a sentence and is several words.

    Without `learned_sentences`, Unicode rules end the sentences.
    """

    segmenter: Segmenter
    classifier: Classifier
    usual_tags: KeyMap
    multiwords: Multiwords
    learned_sentences: bool
    _maker: KeyMaker = field(init=False)
    _pool: Pool[Tools] = field(init=False, compare=False)

    def __post_init__(self) -> None:
        require(len(self.classifier) == 4, "the sentence splitter is malformed")
        self._maker, self._pool = compile_keys(self.classifier.templates), Pool()

    def tokenize(self, passages: Sequence[Passage]) -> Steps[list[Sentence]]:
        """No passage is blank."""
        tools, texts = self._pool.take(self._tools), [passage.text for passage in passages]
        tools[0].load(texts)
        yield tools[0].decide
        most = limits.WORD_CHARACTERS // 2  # a space may follow each character
        forms, spans, lengths, overlong = tools[0].tokens(find_wholes, most)
        if overlong:
            warn(f"a token of over {most:,} characters was cut. Check that the input is text.")
        batch = yield from self._decide(tools, forms, spans[:, 2], lengths)
        if sum(map(len, texts)) <= MOST_KEPT:
            self._pool.give_back(tools)
        assemble = Assembler(forms, spans, batch.atoms, self.multiwords.expand).sentence
        sentences = []
        for passage, (start, stop) in zip(passages, pairwise(batch.offsets.tolist())):
            for end in [stop] if passage.is_sentence else _ends(batch, start, stop):
                sentences.append(assemble(passage.text, passage.offset, start, end))
                start = end
        return sentences

    def split(self, forms: list[str], spaces: Sequence[bool]) -> list[int]:
        """The index after each sentence of one passage's tokens."""
        batch = run_alone(self._decide(self._tools(), forms, spaces, [len(forms)]))
        return _ends(batch, 0, len(forms))

    def _tools(self) -> Tools:
        stretches = Stretches(self.usual_tags.index, self.usual_tags.values)
        return self.segmenter.cutter(), stretches, Splitting(self.classifier.judge(self._maker))

    def _decide(
        self, tools: Tools, forms: list[str], spaced: I32 | Sequence[bool], lengths: list[int]
    ) -> Steps[Batch]:
        batch = Batch.spell(forms, lengths)
        batch["spaced"][:] = spaced
        yield partial(batch.run, *tools[1:])
        if not self.learned_sentences:
            end_by_rule(forms, batch.atoms)
        return batch


def _ends(batch: Batch, start: int, stop: int) -> list[int]:
    most = limits.TEXT_SENTENCE_WORDS
    ends, was_cut = sentence_ends(batch.atoms, start, stop, most)
    if was_cut:
        warn(
            f"over {most} words came without a sentence's end, and were cut into shorter "
            "sentences. If each line is a sentence, pass --input lines."
        )
    return ends


def tokenized(tokenizer: Tokenizer, items: Sequence[Sentence | Passage]) -> Steps[list[Sentence]]:
    sentences: list[Sentence] = []
    for kind, run in groupby(items, type):
        found: list[Any] = list(run)
        sentences += (yield from tokenizer.tokenize(found)) if kind is Passage else found
    return sentences
