"""The rules that a model obeys, and the other tags by which a word may come to obey them."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from tridep.arrays import F32, I32, U32
from tridep.core.batch import Batch
from tridep.core.checks import require_indices
from tridep.dependency.given import GivenArcs
from tridep.dependency.parser import stage_of
from tridep.dependency.rules.bans import U64, Bans
from tridep.dependency.rules.catalogue import RULES
from tridep.errors import require
from tridep.kernels.atoms import TAG_ATOMS
from tridep.kernels.columns import number_rows
from tridep.kernels.dependency.graph import Attaching
from tridep.kernels.dependency.labelling import Labelling
from tridep.kernels.dependency.mending import Mending
from tridep.kernels.dependency.relabelling import GIVEN, RuleTable
from tridep.kernels.hashing import KeyIndex
from tridep.kernels.stages import Stage
from tridep.sentence import BLANK
from tridep.tagger.tagset import Tags, Tagset


@dataclass
class Readings:
    """The tags that the treebank gives each word, as far as the rules tell them apart.

    The word whose atom `lower` is `words[w]` has the `bundles` from `starts[w]` to `starts[w + 1]`,
    with their `counts`.
    """

    words: U32
    starts: I32
    bundles: I32
    counts: I32

    def __post_init__(self) -> None:
        fits = (
            self.words.ndim == 1
            and self.starts.shape == (len(self.words) + 1,)
            and self.starts[0] == 0
            and (self.starts[:-1] <= self.starts[1:]).all()
            and self.bundles.shape == self.counts.shape == (self.starts[-1],)
            and (self.counts > 0).all()
        )
        require(fits, "the readings of words are malformed")

    def surprises(self) -> F32:
        """How much rarer each is than its word, in doublings: a logarithm varies by CPU."""
        totals = np.concatenate([[0], self.counts.cumsum(dtype=np.int64)])[self.starts]
        ratios = np.repeat(np.diff(totals), np.diff(self.starts)) // self.counts
        return (np.frexp(ratios)[1] - 1).astype(np.float32)


@dataclass
class Rules:
    """`names` are keys of `RULES`. `members` has the forms of each closed class among them."""

    names: list[str]
    members: dict[str, list[str]]
    readings: Readings

    def __post_init__(self) -> None:
        for name in self.names:
            require(name in RULES, f"it has a rule that this release lacks, {name!r}")
        closed = {name for name in self.names if RULES[name].has_closed_class}
        fits = len(set(self.names)) == len(self.names) and closed == set(self.members)
        require(fits and all(map(all, self.members.values())), "the rules are malformed")


@dataclass
class Mender:
    """A model's rules, compiled for its tags and labels."""

    rules: Rules
    tagset: Tagset
    labels: list[str]
    _bans: Bans = field(init=False)
    _table: RuleTable = field(init=False)

    def __post_init__(self) -> None:
        tagset, readings = self.tagset, self.rules.readings
        require_indices(readings.bundles, len(tagset.upos), "a tag")
        self._bans = bans = Bans(self.rules.names)
        classes = np.array([tagset.upos_class.get(upos, -1) + 1 for upos in tagset.upos], np.int32)
        self._table = RuleTable(
            bans.conditions,
            bans.label_roles(self.labels),
            (
                bans.tag_roles(tagset.upos, tagset.feats),
                classes,
                _tag_atoms(tagset),
                _substitutes(tagset, classes),
            ),
            (KeyIndex(readings.words), readings.starts, readings.bundles, readings.surprises()),
            self._memberships(),
        )

    def stage(
        self, parsing: Sequence[Stage], tags: Tags | None = None, arcs: GivenArcs | None = None
    ) -> Mending:
        """The stage that follows those of a parser, and asks them for their scores.

        It leaves alone the `tags` and `arcs` that a batch came with.
        """
        labelling, attaching = stage_of(parsing, Labelling), stage_of(parsing, Attaching)
        require(labelling, "the rules do not fit the parser")
        assert labelling
        heads = labels = roles = None
        if tags:
            roles = _marked(self._bans.tag_roles(tags.upos, tags.feats), tags)
        if arcs:
            heads, labels = arcs.heads, _marked(self._bans.label_roles(arcs.labels), [arcs.labels])
        return Mending(self._table, labelling, attaching, heads, labels, roles)

    def _memberships(self) -> tuple[KeyIndex, U64]:
        """An index of the members of closed classes, and for each the bans that spare it."""
        spared: dict[int, int] = {}
        for name, forms in self.rules.members.items():
            for key in Batch.spell(forms, [len(forms)])["lower"].tolist():
                spared[key] = spared.get(key, 0) | self._bans.of_rule(name)
        keys = np.array(list(spared), np.uint32)
        return KeyIndex(keys), np.array(list(spared.values()), np.uint64)


def _marked(roles: U64, columns: Sequence[list[str]]) -> U64:
    """Set `GIVEN` for the words that have a value in any of the columns."""
    distinct, rows = number_rows(columns)
    marks = np.array([GIVEN * (set(values) != {BLANK}) for values in distinct], np.uint64)
    roles[:, 0] |= marks[rows]
    return roles


def _tag_atoms(tagset: Tagset) -> U32:
    batch = Batch.spell([BLANK] * len(tagset.upos), [len(tagset.upos)])
    tagset.mark_tags(batch, Tags(tagset.upos, tagset.xpos, tagset.feats))
    return np.column_stack([batch[atom] for atom in TAG_ATOMS])


def _substitutes(tagset: Tagset, classes: I32) -> I32:
    """For each bundle and each value of the atom `rival`: the likest bundle of that UPOS, or -1.

    Without a rival, an auxiliary may still be a verb.
    """
    table = np.full((len(classes), 1 + len(tagset.decisions[0])), -1, np.int32)
    for shared in ([[BLANK] * len(classes)], [tagset.feats], [tagset.feats, tagset.xpos]):
        kinds, cells = number_rows(shared)[1], np.full_like(table, -1)
        _, commonest = np.unique(kinds * table.shape[1] + classes, return_index=True)
        cells[kinds[commonest], classes[commonest]] = commonest
        table = np.where(cells[kinds] < 0, table, cells[kinds])
    verb = tagset.upos_class.get("VERB", -1) + 1
    table[:, 0] = np.where((np.array(tagset.upos) == "AUX") & (verb > 0), table[:, verb], -1)
    return table
