"""The tagger: each pass tags every word at once, sees the tags so far, and adds its scores."""

from dataclasses import dataclass, field

from tridep.core.batch import Batch
from tridep.core.classifier import Classifier
from tridep.core.templates import compile_keys, shortest_first
from tridep.errors import require, warn
from tridep.kernels.columns import fill, fill_feats, write_classes
from tridep.kernels.keys import KeyMaker
from tridep.kernels.text.tagging import MOST_PASSES, Tagging
from tridep.sentence import BLANK
from tridep.tagger.tagset import Tags, Tagset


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
        require(sizes <= {self.tagset.groups[-1]}, "the tagger does not fit its tags")
        fits = len(self.passes) == len(self.doubts) <= MOST_PASSES
        require(fits, "the tagger's passes are malformed")
        self._makers = [compile_keys(shortest_first(each.templates)) for each in self.passes]
        self._known_xpos = set(self.tagset.xpos)

    def stage(self) -> Tagging:
        scorers = map(Classifier.scorer, self.passes, self._makers)
        doubts = (doubt / each.scale for doubt, each in zip(self.doubts, self.passes))
        return Tagging(self.tagset.table, scorers, doubts)

    def predict(self, batch: Batch) -> None:
        """Write the atoms of each word's tags."""
        if self.passes:  # a network may tag alone
            batch.run(self.stage())

    def bind(self, batch: Batch, given: Tags) -> None:
        """Make the tagger choose the `given` UPOS and XPOS, where it has them."""
        self._warn_of_strange(given)
        bound, earlier = batch["given_upos"], batch["given_upos"].copy()  # of terms and marks
        write_classes(given.upos, self.tagset.upos_class, bound)
        bound += earlier * (bound == 0)
        write_classes(given.xpos, self.tagset.xpos_class, batch["given_xpos"])

    def complete(self, batch: Batch, given: Tags) -> Tags:
        """The `given` tags, with blanks filled from the tagged batch, whose atoms then follow."""
        found = self.tagset.spell_out(batch)
        feats = fill_feats(given.feats, given.upos, found.feats, batch.offsets)
        tags = Tags(fill(given.upos, found.upos), fill(given.xpos, found.xpos), feats)
        self.tagset.mark_tags(batch, tags)
        return tags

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
