"""The tagger: each pass tags every word at once, sees the tags so far, and adds its scores."""

from dataclasses import dataclass, field

import numpy as np

from tridep.arrays import I16, I32
from tridep.errors import require, warn
from tridep.features.batch import Batch
from tridep.features.templates import compile_keys
from tridep.kernels.classifier import best_combinations
from tridep.kernels.keys import KeyMaker
from tridep.pipeline.classifier import Classifier
from tridep.pipeline.tagset import Tags, Tagset
from tridep.sentence import BLANK

CERTAIN = np.iinfo(np.int16).max


def choose(tagset: Tagset, scores: I16, doubt: float) -> tuple[I32, I32]:
    """The best combinations, and the atom `rival`: the next UPOS, if it is within `doubt`."""
    best = best_combinations(scores, tagset.groups, tagset.combinations, tagset.starts)
    return best[:, 0], (best[:, 1] + 1) * (best[:, 2] < doubt)


@dataclass
class Tagger:
    """`doubts` has a margin in logits for each pass, below which the runner-up is passed on."""

    tagset: Tagset
    passes: list[Classifier]
    doubts: list[float]
    _makers: list[KeyMaker] = field(init=False)
    _known_xpos: set[str] = field(init=False)

    def __post_init__(self) -> None:
        sizes = {len(classifier) for classifier in self.passes}
        require(sizes == {self.tagset.groups[-1]}, "the tagger does not fit its tags")
        require(len(self.passes) == len(self.doubts) <= 8, "the tagger's passes are malformed")
        self._makers = [compile_keys(classifier.templates) for classifier in self.passes]
        self._known_xpos = set(self.tagset.xpos)

    def tag(self, batch: Batch, given: Tags | None = None) -> Tags:
        """Tag the batch, writing its atoms. The `given` tags are kept where they are not blank."""
        if given is None:
            return self.tagset.spell_out(batch, self.predict(batch))
        self._warn_of_strange(given)
        bound = [
            (row, classes[tag])
            for column, classes in zip(given, (self.tagset.upos_class, self.tagset.xpos_class))
            for row, tag in enumerate(column)
            if tag != BLANK and tag in classes
        ]
        predicted = self.tagset.spell_out(batch, self.predict(batch, bound))
        # In a sentence with FEATS, a blank beside a UPOS means that the word has none.
        spans = map(batch.span, range(len(batch)))
        has_feats = np.repeat([set(given.feats[s]) != {BLANK} for s in spans], batch.lengths)
        tags = Tags(
            fill(given.upos, predicted.upos),
            fill(given.xpos, predicted.xpos),
            [
                old if old != BLANK or (settled and upos != BLANK) else new
                for old, new, upos, settled in zip(
                    given.feats, predicted.feats, given.upos, has_feats.tolist()
                )
            ],
        )
        self.tagset.mark_tags(batch, tags)
        return tags

    def predict(self, batch: Batch, bound: list[tuple[int, int]] | None = None) -> I32:
        """Each word's combination. `bound` lists (row, class) pairs that must be chosen."""
        earlier = None
        for classifier, maker, doubt in zip(self.passes, self._makers, self.doubts):
            scores = classifier.scores(maker.keys(batch.atoms, batch.offsets))
            if earlier is not None:
                scores += earlier
            earlier = scores
            if bound:
                scores[tuple(zip(*bound))] = CERTAIN
            combinations, batch["rival"][:] = choose(self.tagset, scores, doubt / classifier.scale)
            self.tagset.mark_combinations(batch, combinations)
        return combinations

    def _warn_of_strange(self, given: Tags) -> None:
        known = (self.tagset.upos_class.keys(), self._known_xpos)
        for name, column, tags, filled in zip(("UPOS", "XPOS"), given, known, self.tagset.filled):
            strange = sorted(set(column) - tags - {BLANK})
            # Where XPOS has rare values that are no class, one more does no harm.
            is_open = name == "XPOS" and len(self.tagset.xpos_class) < len(tags)
            if strange and filled and not is_open:
                warn(
                    f"the model has never seen the {name} tag {strange[0]!r}, so it may parse "
                    "badly. Pass --retag to use the model's own tags."
                )
                return


def fill(given: list[str], predicted: list[str]) -> list[str]:
    return [new if old == BLANK else old for old, new in zip(given, predicted)]
