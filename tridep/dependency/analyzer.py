"""Tags, lemmas and dependency trees for a batch of sentences."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, NamedTuple, Self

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
from tridep.dependency.given import GivenArcs, keep_labels
from tridep.dependency.parser import ROOT_LABEL, Parsed, Parser, Scored, Trees, found_trees
from tridep.dependency.rules.rules import Mender, Rules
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

LONGEST_KEPT = 400  # words of a sentence; the memory for a longer one is freed, with the caches


def tags_of(sentences: Sequence[Sentence]) -> Tags:
    return Tags(*(column(sentences, name) for name in Tags._fields))


def _given_tags(sentences: Sequence[Sentence], retag: bool) -> Tags | None:
    return tags_of(sentences) if not retag and has_values(sentences, Tags._fields) else None


class ThreadStages(NamedTuple):
    """The stages of one thread."""

    tagging: tuple[Stage, ...]
    editing: tuple[Editing, ...]  # one, if the model has lemmas
    parsing: tuple[Stage, ...]
    mending: tuple[Stage, ...] = ()  # one, if it has rules too
    trunks: tuple[Any, ...] = ()  # those of the above that keep a network's states


Afterwards = Callable[[Batch, ThreadStages], None]  # of what the stages hold once they have parsed


@dataclass
class DependencyAnalyzer(Analyzer):
    """`labels` begins with the root's. It is just `_` for a treebank without labels.

    `seen` has the treebank's words, if the lexicon also has those of a teacher's text.
    Its trees obey the `rules`.
    """

    lexicon: Lexicon
    tagger: Tagger
    lemmatizer: Lemmatizer | None
    parser: Parser
    labels: list[str]
    seen: KeyMap | None = field(default=None, kw_only=True)
    rules: Rules | None = field(default=None, kw_only=True)
    _mender: Mender | None = field(init=False, compare=False)
    _glossary: Glossary = field(init=False, compare=False)
    _pool: Pool[ThreadStages] = field(init=False, compare=False)

    def __post_init__(self) -> None:
        require_cells(self.labels, "a label")
        fits = self.parser.label_count == len(self.labels) == len(set(self.labels))
        require(fits, "the parser does not fit its labels")
        self._mender = Mender(self.rules, self.tagger.tagset, self.labels) if self.rules else None
        self._pool = Pool()
        self.read_with(None, None)

    def read_with(self, alphabet: Alphabet | None, terms: Terms | None) -> Callable[[str], bool]:
        known = self.lexicon, self.seen, self.tagger.tagset.upos_class, bool(self.lemmatizer)
        self._glossary = Glossary(*known, alphabet, terms)
        return self._glossary.is_word

    def universal_tags(self) -> Collection[str]:
        return self.tagger.tagset.upos_class.keys()

    def offers(self, flag: str) -> bool:
        if flag == "--phrases":
            return False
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
        self._tag(self._stages(), batch, _given_tags(sentences, retag))
        return batch

    def analyze(
        self, sentences: SentenceBatch, request: Request, then: Afterwards | None = None
    ) -> Steps[SentenceBatch]:
        forms = sentences.forms if isinstance(sentences.forms, Forms) else Forms(sentences.forms)
        (batch, words), tags = self._read(forms, sentences.offsets), None
        if not request.retag and sentences.has_values(Tags._fields):
            tags = Tags(*map(sentences.column, Tags._fields))
        has_extras = request.keep_heads or request.confidence or request.k_best
        originals = sentences.sentences() if has_extras else []
        given = GivenArcs.of(originals) if request.keep_heads else None
        lemmas, tags = yield partial(
            self._predict, batch, words, tags, given, sentences.longest, then
        )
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

    def annotate(
        self, forms: Forms, offsets: I32, then: Afterwards | None = None
    ) -> tuple[Batch, Forms | None]:
        """For bare words: a batch that holds their tags and trees, and any lemmas."""
        batch, words = self._read(forms, offsets)
        return batch, self._predict(batch, words, None, None, batch.lengths.max(), then)[0]

    def _stages(self) -> ThreadStages:
        editing = (self.lemmatizer.stage(),) if self.lemmatizer else ()
        return ThreadStages(
            (self.lexicon.stage(), self.tagger.stage()), editing, self.parser.stages()
        )

    def _mended_stages(self) -> ThreadStages:
        stages = self._stages()
        if self._mender and stages.parsing:
            return stages._replace(mending=(self._mender.stage(stages.parsing),))
        return stages

    def _predict(
        self,
        batch: Batch,
        words: Glossed,
        tags: Tags | None,
        arcs: GivenArcs | None,
        longest: int,
        then: Afterwards | None,
    ) -> tuple[Forms | None, Tags | None]:
        """Leave the tags and trees in `batch`. Returns any lemmas, and `tags` completed.

        Lemmas come last, since the rules may change a tag.
        """
        stages = self._pool.take(self._mended_stages)
        if stages.parsing and not (tags or arcs):
            batch.run(*stages.tagging, *stages.parsing, *stages.mending, *stages.editing)
        else:
            tags = self._predict_around(stages, batch, tags, arcs)
        lemmas = words.complete(stages.editing[0].lemmas(words.forms) if stages.editing else None)
        if then:
            then(batch, stages)
        if longest <= LONGEST_KEPT:
            self._pool.give_back(stages)
        return lemmas, tags

    def _predict_around(
        self, stages: ThreadStages, batch: Batch, given: Tags | None, arcs: GivenArcs | None
    ) -> Tags | None:
        """Step by step, for columns that are given and for a parser without stages."""
        tags = self._tag(stages, batch, given)
        bundles = batch["bundle"].copy()
        if stages.parsing and not arcs:
            batch.run(*stages.parsing)
            parsed = Parsed(batch, stages.parsing)
        else:
            parsed = self.parser.run(batch, arcs.heads if arcs else None)
        if self._mender:
            parsed.batch.run(self._mender.stage(parsed.stages, given, arcs))
        batch.atoms = parsed.batch.atoms
        batch.run(*stages.editing)
        if tags and len(changed := np.flatnonzero(batch["bundle"] != bundles)):
            for own, mended in zip(tags, self.tagger.tagset.spell_out(batch)):
                for row in changed:
                    own[row] = mended[row]
        return tags

    def _tag(self, stages: ThreadStages, batch: Batch, given: Tags | None) -> Tags | None:
        """Returns any `given` tags, completed."""
        if given:
            self.tagger.bind(batch, given)
        batch.run(*stages.tagging)
        return given and self.tagger.complete(batch, given)

    def _extended(
        self,
        sentences: Sequence[Sentence],
        results: list[Sentence],
        batch: Batch,
        given: GivenArcs | None,
        request: Request,
    ) -> list[list[Sentence]]:
        extended = []
        for i, (sentence, result) in enumerate(zip(sentences, results)):
            own = None if given is None else given.heads[batch.span(i)]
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
        results = [result]
        if request.k_best:
            trees = self._k_best(batch, given, request.k_best)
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

    def _k_best(self, batch: Batch, given: I32 | None, k: int) -> list[Scored]:
        """The parse that the batch holds comes first, with the score that it had before mending.

        Countless trees may lie between the two scores.
        """
        first = found_trees(batch)
        free = found_trees(self.parser.run(batch, given).batch) if self._mender else first
        is_mended = not np.array_equal(free.heads, first.heads)
        (_, score), *others = self.parser.k_best(batch, given, free.heads, k + is_mended)
        others = [other for other in others if not np.array_equal(other[0].heads, first.heads)]
        return [(first, score), *others][:k]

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
