"""Tags, lemmas and dependency trees for a batch of sentences."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple, Self

import numpy as np

from tridep.arrays import I32
from tridep.core.alphabet import Alphabet
from tridep.core.analyzer import Analyzer, Request
from tridep.core.batch import Batch, offsets_of
from tridep.core.checks import require_cells
from tridep.core.key_map import KeyMap
from tridep.core.terms import Terms
from tridep.core.threads import Pool, Steps
from tridep.dependency.confidence import confidences
from tridep.dependency.given import given_heads, keep_labels
from tridep.dependency.parser import ROOT_LABEL, Parser, Trees
from tridep.errors import require
from tridep.kernels.columns import carried_over, column, fill, has_values, pick
from tridep.kernels.forms import Forms, fold_word
from tridep.kernels.sentence_batch import SentenceBatch
from tridep.kernels.stages import Stage
from tridep.kernels.text.lemmas import Editing
from tridep.sentence import BLANK, Sentence
from tridep.tagger.glossary import Glossary, Glossed
from tridep.tagger.lemmatizer import Lemmatizer
from tridep.tagger.lexicon import Lexicon
from tridep.tagger.tagger import Tagger
from tridep.tagger.tagset import Tags

LONGEST_KEPT = 200  # words of a sentence; the memory for a longer one is freed


def tags_of(sentences: Sequence[Sentence]) -> Tags:
    return Tags(*(column(sentences, name) for name in Tags._fields))


def _given_tags(sentences: Sequence[Sentence], retag: bool) -> Tags | None:
    return tags_of(sentences) if not retag and has_values(sentences, Tags._fields) else None


class ThreadStages(NamedTuple):
    """The stages of one thread."""

    tagging: tuple[Stage, ...]
    editing: tuple[Editing, ...]  # one, if the model has lemmas
    parsing: tuple[Stage, ...]


@dataclass
class DependencyAnalyzer(Analyzer):
    """`labels` begins with the root's. It is just `_` for a treebank without labels.

    `seen` has the treebank's words, if the lexicon also has those of a teacher's text.
    """

    lexicon: Lexicon
    tagger: Tagger
    lemmatizer: Lemmatizer | None
    parser: Parser
    labels: list[str]
    seen: KeyMap | None = field(default=None, kw_only=True)
    _glossary: Glossary = field(init=False, compare=False)
    _pool: Pool[ThreadStages] = field(init=False, compare=False)

    def __post_init__(self) -> None:
        require_cells(self.labels, "a label")
        fits = self.parser.label_count == len(self.labels) == len(set(self.labels))
        require(fits, "the parser does not fit its labels")
        self._pool = Pool()
        self.read_with(None, None)

    def read_with(self, alphabet: Alphabet | None, terms: Terms | None) -> Callable[[str], bool]:
        known = self.lexicon, self.seen, self.tagger.tagset.upos_class, bool(self.lemmatizer)
        self._glossary = Glossary(*known, alphabet, terms)
        return self._glossary.is_word

    def universal_tags(self) -> Collection[str]:
        return self.tagger.tagset.upos_class.keys()

    def offers(self, flag: str) -> bool:
        return self.parser.offers(flag) and (
            flag != "--confidence" or self.parser.calibration is not None
        )

    def calibrate_like(self, other: Self) -> None:
        self.parser.calibration = other.parser.calibration

    def knows(self, form: str) -> bool:
        return self._glossary.knows(fold_word(form))

    def spell(self, forms: Forms, offsets: I32) -> Batch:
        return Batch.of(forms, offsets)

    def _read(self, forms: Forms, offsets: I32) -> tuple[Batch, Glossed]:
        words = self._glossary.gloss(forms)
        batch = self.spell(words.forms, offsets)
        words.bind(batch)
        return batch, words

    def tag(self, sentences: Sequence[Sentence], retag: bool) -> Batch:
        """The batch as the parser sees it."""
        batch, _ = self._read(Forms(column(sentences, "forms")), offsets_of(map(len, sentences)))
        self._tag_then((), self._stages(), batch, _given_tags(sentences, retag))
        return batch

    def analyze(self, sentences: SentenceBatch, request: Request) -> Steps[SentenceBatch]:
        forms = sentences.forms if isinstance(sentences.forms, Forms) else Forms(sentences.forms)
        (batch, words), tags = self._read(forms, sentences.offsets), None
        if not request.retag and sentences.has_values(Tags._fields):
            tags = Tags(*map(sentences.column, Tags._fields))
        has_extras = request.keep_heads or request.confidence or request.k_best
        originals = sentences.sentences() if has_extras else []
        given = given_heads(originals) if request.keep_heads else None
        lemmas, tags = yield partial(self._predict, batch, words, tags, given, sentences.longest)
        if request.retag or not sentences.has_values(("lemmas",)):
            sentences.lemmas = lemmas
        elif lemmas:
            sentences.lemmas = fill(sentences.column("lemmas"), lemmas.strings())
        sentences.clear_trees()
        tags = tags or self.tagger.tagset.spell_out(batch)
        sentences.upos, sentences.xpos, sentences.feats = tags
        sentences.heads = batch["found_head"].tolist()
        sentences.deprels = pick(self.labels, batch["found_label"])
        if not has_extras:
            return sentences
        results = sentences.sentences()
        groups = yield partial(self._extended, originals, results, batch, given, request)
        return sentences.replaced(groups)

    def annotate(self, forms: Forms, offsets: I32) -> tuple[Batch, Forms | None]:
        """For bare words: a batch that holds their tags and trees, and any lemmas."""
        batch, words = self._read(forms, offsets)
        return batch, self._predict(batch, words, None, None, batch.lengths.max())[0]

    def _stages(self) -> ThreadStages:
        editing = (self.lemmatizer.stage(),) if self.lemmatizer else ()
        return ThreadStages(
            (self.lexicon.stage(), self.tagger.stage()), editing, self.parser.stages()
        )

    def _predict(
        self, batch: Batch, words: Glossed, tags: Tags | None, given: I32 | None, longest: int
    ) -> tuple[Forms | None, Tags | None]:
        """Leave the tags and trees in `batch`. Returns any lemmas, and `tags` completed."""
        stages = self._pool.take(self._stages)
        parsing = stages.parsing if given is None else ()
        tags = self._tag_then(stages.editing + parsing, stages, batch, tags)
        lemmas = words.complete(stages.editing[0].lemmas(words.forms) if stages.editing else None)
        if longest <= LONGEST_KEPT:
            self._pool.give_back(stages)
        if not parsing:
            parser = self.parser
            trees = parser.parse(batch) if given is None else parser.parse_around(batch, given)
            batch["found_head"][:], batch["found_label"][:] = trees
        return lemmas, tags

    def _tag_then(
        self, later: tuple[Stage, ...], stages: ThreadStages, batch: Batch, given: Tags | None
    ) -> Tags | None:
        """Tag the batch, and run the `later` stages: in one call, unless tags are given."""
        if given is None:
            batch.run(*stages.tagging, *later)
            return None
        self.tagger.bind(batch, given)
        batch.run(*stages.tagging)
        tags = self.tagger.complete(batch, given)
        batch.run(*later)
        return tags

    def _extended(
        self,
        sentences: Sequence[Sentence],
        results: list[Sentence],
        batch: Batch,
        given: I32 | None,
        request: Request,
    ) -> list[list[Sentence]]:
        extended = []
        for i, (sentence, result) in enumerate(zip(sentences, results)):
            own = None if given is None else given[batch.span(i)]
            extended.append(self._extras(sentence, result, batch.take(np.array([i])), own, request))
        return extended

    def _extras(
        self,
        sentence: Sentence,
        result: Sentence,
        batch: Batch,
        given: I32 | None,
        request: Request,
    ) -> list[Sentence]:
        heads = np.array(result.heads, np.int32)
        results = [result]
        if request.k_best:
            trees = self.parser.k_best(batch, given, heads, request.k_best)
            results = [
                self._alternative(result, other, score, rank)
                for rank, (other, score) in enumerate(trees, 1)
            ]
        for tree in results:
            if request.keep_heads:
                keep_labels(sentence, tree, self.labels[ROOT_LABEL])
            if request.confidence:
                chances = confidences(self.parser, batch, np.array(tree.heads, np.int32), given)
                tree.confidences = chances.round(3).tolist()
                tree.misc = list(map(_with_confidence, tree.misc, tree.confidences))
        return results

    def _alternative(self, result: Sentence, tree: Trees, score: float, rank: int) -> Sentence:
        lists = {name: getattr(result, name)[:] for name in ("lemmas", *Tags._fields)}
        deprels = pick(self.labels, tree.labels.view(np.uint32))
        other = carried_over(result, heads=tree.heads.tolist(), deprels=deprels, **lists)
        return replace(other, score=round(score, 4), rank=rank)

    def join(self, whole: Sentence, pieces: list[Sentence]) -> None:
        """The root of each later piece attaches to the first piece's."""
        others = [label for label in ("parataxis", "dep") if label in self.labels[1:]]
        label = (*others, *self.labels[1:], BLANK)[0]
        root = pieces[0].heads.index(0) + 1
        whole.heads, whole.deprels = pieces[0].heads[:], pieces[0].deprels[:]
        for piece in pieces[1:]:
            shift = len(whole.heads)
            whole.heads += [head + shift if head else root for head in piece.heads]
            whole.deprels += [d if head else label for head, d in zip(piece.heads, piece.deprels)]


def _with_confidence(misc: str, confidence: float) -> str:
    kept = [
        item for item in misc.split("|") if item != BLANK and not item.startswith("Confidence=")
    ]
    return "|".join([*kept, f"Confidence={confidence:.3f}"])
