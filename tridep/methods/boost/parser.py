"""The parser of structured boosting: log-odds of links between word pairs, decoded by CKY."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from tridep.arrays import F32, I32, U32, Mask
from tridep.core.batch import Batch
from tridep.core.checks import require_writable
from tridep.core.templates import PartTemplates, compile_keys
from tridep.dependency.graph_parser import OVERHANG, Pruner
from tridep.dependency.labeller import Labeller
from tridep.dependency.parser import Candidates, Parser, Trees
from tridep.errors import require
from tridep.kernels.decoders.cky import Cky
from tridep.kernels.dependency.listing import arc_features, role_keys
from tridep.kernels.hashing import KeyIndex, hash_text
from tridep.kernels.keys import KeyMaker
from tridep.methods.boost.arcs import Arcs

DYNAMIC_ROLES = {"count": "hd", "sibling": "hds", "child": "hdc"}
COUNTS = 4  # earlier children are counted as 0, 1, 2 or more
PIECE_WORDS = 2000  # scored at once, which bounds the memory


class Dynamic(NamedTuple):
    """What an arc adds in each context. See `Arcs.possible_siblings` for the order."""

    ranks: I32
    counts: F32
    sibling_starts: I32
    siblings: F32
    child_starts: I32
    children: F32


@dataclass
class LinkFeatures:
    """Gives each feature a 32-bit key. `templates` has `arc`, and all or no `DYNAMIC_ROLES`."""

    templates: dict[str, list[str]]
    prepositions: list[str]
    _static: PartTemplates = field(init=False)
    _dynamic: dict[str, KeyMaker] = field(init=False)

    def __post_init__(self) -> None:
        require(set(self.templates) in ({"arc"}, {"arc", *DYNAMIC_ROLES}), "a part is unknown")
        require_writable(self.prepositions, "a tag")
        self._static = PartTemplates({"arc": self.templates["arc"]})
        self._dynamic = {
            kind: compile_keys(self.templates[kind], roles)
            for kind, roles in DYNAMIC_ROLES.items()
            if kind in self.templates
        }

    @property
    def is_dynamic(self) -> bool:
        return bool(self._dynamic)

    def static(self, arcs: Arcs, chosen: np.ndarray | slice) -> U32:
        """A row of keys for each of the `chosen` arcs."""
        scorer = self._static.scorer(np.zeros(2 + OVERHANG, np.int16))
        ends = arcs.sentences[chosen], arcs.heads[chosen], arcs.dependents[chosen]
        keys, _ = arc_features(scorer, arcs.batch.atoms, arcs.batch.offsets, *ends, whole=True)
        return keys.reshape(-1, len(self.templates["arc"]))

    def dynamic(self, kind: str, arcs: Arcs, chosen: np.ndarray, contexts: np.ndarray) -> U32:
        """The same in a context: a count, or the position of the sibling or child."""
        roles = np.stack([arcs.heads[chosen], arcs.dependents[chosen], contexts], 1, dtype=np.int32)
        batch = arcs.batch
        keys = role_keys(
            self._dynamic[kind], batch.atoms, batch.offsets, arcs.sentences[chosen], roles
        )
        counts = np.minimum(contexts, COUNTS - 1) if kind == "count" else 0
        return keys ^ (arcs.rightward[chosen] + 2 * counts).astype(np.uint32)[:, None]

    def into_prepositions(self, arcs: Arcs) -> Mask:
        return np.isin(arcs.batch["upos"], list(map(hash_text, self.prepositions)))[arcs.rows]


@dataclass
class LinkModel:
    """The weights of a link's features sum to its log-odds against no link."""

    features: LinkFeatures
    keys: U32
    weights: F32
    _index: KeyIndex = field(init=False)
    _weights_or_zero: F32 = field(init=False)

    def __post_init__(self) -> None:
        fits = self.keys.ndim == 1 and self.keys.shape == self.weights.shape
        require(fits and (np.abs(self.weights) < 1e6).all(), "the link weights are malformed")
        self._index = KeyIndex(self.keys)
        self._weights_or_zero = np.append(self.weights, np.float32(0))

    def decode(self, batch: Batch, candidates: Candidates) -> I32:
        arcs = Arcs(batch, candidates.starts, candidates.heads)
        scored = candidates._replace(scores=self._sum(self.features.static(arcs, slice(None))))
        cky = Cky(batch.offsets, scored, self._dynamic(arcs) if self.features.is_dynamic else None)
        return np.concatenate([cky.best(sentence)[0] for sentence in range(len(batch))])

    def _dynamic(self, arcs: Arcs) -> Dynamic:
        def score(kind: str, chosen: np.ndarray, contexts: np.ndarray) -> F32:
            return self._sum(self.features.dynamic(kind, arcs, chosen, contexts))

        counts = score("count", *np.divmod(np.arange(len(arcs) * COUNTS), COUNTS))
        siblings = arcs.possible_siblings()
        children = arcs.possible_children(self.features.into_prepositions(arcs))
        return Dynamic(
            arcs.ranks,
            counts.reshape(-1, COUNTS),
            siblings.starts,
            score("sibling", siblings.arcs, siblings.words),
            children.starts,
            score("child", children.arcs, children.words),
        )

    def _sum(self, keys: U32) -> F32:
        return self._weights_or_zero[self._index.find(keys.ravel())].reshape(keys.shape).sum(axis=1)


def pieces(batch: Batch) -> list[np.ndarray]:
    """Runs of sentences of about `PIECE_WORDS` words."""
    breaks = np.flatnonzero(np.diff(batch.offsets[:-1] // PIECE_WORDS)) + 1
    return np.split(np.arange(len(batch)), breaks)


@dataclass
class LinkParser(Parser):
    pruner: Pruner
    links: LinkModel
    labeller: Labeller

    @property
    def label_count(self) -> int:
        return self.labeller.label_count

    def parse(self, batch: Batch) -> Trees:
        parts = map(batch.take, pieces(batch))
        heads = np.concatenate([self.links.decode(part, self.pruner.prune(part)) for part in parts])
        return Trees(heads, self.labeller.label(batch, heads))
