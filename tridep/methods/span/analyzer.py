"""Tags and phrase-structure trees for a batch of sentences, by networks."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from tridep.arrays import F32, I32
from tridep.core.alphabet import Alphabet
from tridep.core.analyzer import PhrasesOnly, Request
from tridep.core.batch import Batch
from tridep.core.terms import Terms
from tridep.core.threads import Pool, Steps
from tridep.kernels.forms import Forms, fold_word
from tridep.kernels.hashing import hash_text
from tridep.kernels.neural.trunk import Trunk
from tridep.kernels.sentence_batch import SentenceBatch
from tridep.methods.span.parser import SpanParser
from tridep.nn.ensemble import BATCH_WORDS, Ensemble
from tridep.sentence import BLANK, Sentence
from tridep.tagger.glossary import Glossary
from tridep.tagger.lexicon import Lexicon
from tridep.tree import Tree, as_in_text

_PENN_QUOTES = {"``": '"', "''": '"', "`": "'"}


@dataclass
class SpanAnalyzer(PhrasesOnly):
    """Given tags are kept, and guide a network that was trained to read them."""

    lexicon: Lexicon
    ensemble: Ensemble
    phrases: SpanParser
    _glossary: Glossary = field(init=False, compare=False)
    _pool: Pool[list[Trunk]] = field(init=False, compare=False)
    batch_words = BATCH_WORDS

    def __post_init__(self) -> None:
        self.phrases.check(self.ensemble)
        self._pool = Pool()
        self.read_with(None, None)

    def read_with(self, alphabet: Alphabet | None, terms: Terms | None) -> Callable[[str], bool]:
        if alphabet:
            marks, stand_ins = (_as_text(own) for own in (alphabet.marks, alphabet.stand_ins))
            alphabet = replace(alphabet, marks=marks, stand_ins=stand_ins)
        self._glossary = Glossary(self.lexicon, None, {}, False, alphabet)
        return self._glossary.is_word

    def knows(self, form: str) -> bool:
        return self._glossary.knows(fold_word(*_as_text([form])))

    def encoder(self) -> Any:
        return self.ensemble.encoder()

    def offers(self, flag: str) -> bool:
        return flag in ("--confidence", "--phrases", "--resume")

    def summary(self) -> dict[str, Any]:
        return self.ensemble.summary()

    def calibrate_like(self, other: "SpanAnalyzer") -> None:
        self.phrases.calibration = other.phrases.calibration

    def analyze(self, sentences: SentenceBatch, request: Request) -> Steps[SentenceBatch]:
        words, given = sentences.column("forms"), None
        if not request.retag and sentences.has_values(("upos", "xpos")):
            pairs = zip(sentences.column("xpos"), sentences.column("upos"))
            known = set(self.phrases.tags)
            given = [upos if xpos == BLANK and upos in known else xpos for xpos, upos in pairs]
        decoded = yield partial(self.decode, words, sentences.offsets, given, request.confidence)
        trees, tags = self.phrases.trees(decoded, words, given, request.confidence)
        self.fill(sentences, trees, tags, request.retag)
        if request.confidence:
            sentences.confidences = [each for tree in trees for each in _of_words(tree)]
        return sentences

    def decode(
        self, words: list[str], offsets: I32, tags: list[str] | None, with_logits: bool
    ) -> tuple[I32, I32, F32]:
        forms = self._glossary.gloss(Forms(_as_text(words))).forms
        batch = self.ensemble.attach(forms, Batch.of(forms, offsets))
        if tags:
            mark_tags(batch, tags)
        trunks = self._pool.take(self.ensemble.trunks)
        batch.run(self.lexicon.stage(), *trunks)
        decoded = self.phrases.decode(self.ensemble, trunks, offsets, with_logits)
        self._pool.give_back(trunks)
        return decoded


def text_forms(sentence: Sentence) -> list[str]:
    """The words as running text spells them, which is how a network reads them."""
    return _as_text(sentence.forms)


def _as_text(words: list[str]) -> list[str]:
    return [w if w.isalnum() else _PENN_QUOTES.get(w) or as_in_text(w) for w in words]


def mark_tags(batch: Batch, tags: Iterable[str]) -> None:
    batch["xpos"][:] = [0 if tag == BLANK else hash_text(tag) for tag in tags]


def _of_words(tree: Tree) -> list[float | None]:
    """A word has the confidence of the lowest phrase over it."""
    found, stack = [], [(tree, tree.confidence)]
    while stack:
        node, above = stack.pop()
        if node.word is not None:
            found.append(above)
        stack += [(each, node.confidence) for each in node.children[::-1] if isinstance(each, Tree)]
    return found
