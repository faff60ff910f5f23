"""The parser of structured boosting: log-odds of links between word pairs, decoded by CKY."""

from dataclasses import dataclass, field

import numpy as np

from tridep.arrays import F32, U8, U32
from tridep.core.checks import require_writable
from tridep.core.templates import PartTemplates, compile_keys
from tridep.dependency.graph_parser import OVERHANG, Pruner
from tridep.dependency.labeller import Labeller
from tridep.dependency.parser import Parser
from tridep.errors import require
from tridep.kernels.dependency.linking import LinkDecoder, Linking, make_sieve
from tridep.kernels.dependency.scorer import Scorer
from tridep.kernels.hashing import KeyIndex, hash_text
from tridep.kernels.keys import KeyMaker
from tridep.kernels.stages import Stage

DYNAMIC_ROLES = {"count": "hd", "sibling": "hds", "child": "hdc"}


@dataclass
class LinkFeatures:
    """Gives each feature a 32-bit key. `templates` has `arc`, and all or no `DYNAMIC_ROLES`."""

    templates: dict[str, list[str]]
    prepositions: list[str]
    dynamic: dict[str, KeyMaker] = field(init=False)
    preposition_atoms: U32 = field(init=False)
    _static: PartTemplates = field(init=False)

    def __post_init__(self) -> None:
        require(set(self.templates) in ({"arc"}, {"arc", *DYNAMIC_ROLES}), "a part is unknown")
        require_writable(self.prepositions, "a tag")
        self.preposition_atoms = np.array(list(map(hash_text, self.prepositions)), np.uint32)
        self._static = PartTemplates({"arc": self.templates["arc"]})
        self.dynamic = {
            kind: compile_keys(self.templates[kind], roles)
            for kind, roles in DYNAMIC_ROLES.items()
            if kind in self.templates
        }

    def static(self) -> Scorer:
        """A scorer without weights, for listing keys."""
        return self._static.scorer(np.zeros(2 + OVERHANG, np.int16))


@dataclass
class LinkModel:
    """The weights of a link's features sum to its log-odds against no link."""

    features: LinkFeatures
    keys: U32
    weights: F32
    _index: KeyIndex = field(init=False)
    _sieve: U8 = field(init=False)

    def __post_init__(self) -> None:
        fits = self.keys.ndim == 1 and self.keys.shape == self.weights.shape
        require(fits and (np.abs(self.weights) < 1e6).all(), "the link weights are malformed")
        self._index, self._sieve = KeyIndex(self.keys), make_sieve(self.keys)

    def decoder(self) -> LinkDecoder:
        features = self.features
        makers, prepositions = list(features.dynamic.values()), features.preposition_atoms
        table = self._index, self._sieve, self.weights
        return LinkDecoder(features.static(), makers, prepositions, *table)


@dataclass
class LinkParser(Parser):
    pruner: Pruner
    links: LinkModel
    labeller: Labeller

    @property
    def label_count(self) -> int:
        return self.labeller.label_count

    def stages(self) -> tuple[Stage, ...]:
        return Linking(self.pruner.pruning(), self.links.decoder()), *self.labeller.stages()
