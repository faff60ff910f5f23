"""Word vectors from a frozen encoder, which the model names."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from threading import Lock
from typing import Any

import numpy as np

from tridep.arrays import F32, I32
from tridep.core.batch import Batch
from tridep.errors import ModelError, require
from tridep.kernels.neural.floats import BLOCK, product
from tridep.kernels.neural.products import Quantised
from tridep.nn.encoder.recipes import RECIPES
from tridep.nn.pretrained import Pretrained
from tridep.progress import Report, silent


@dataclass
class EncoderVectors(Pretrained):
    """A projection of what a frozen encoder makes of each word. The encoder is not in the file."""

    is_contextual = True

    name: str
    fingerprint: str
    mean: F32
    projection: F32
    recipe: int = 1
    revision: str = ""  # the commit on the hub
    encoder: Any = field(init=False, default=None, compare=False)  # loaded when first needed
    _lock: Any = field(init=False, default_factory=Lock, compare=False)

    def __post_init__(self) -> None:
        fits = self.projection.ndim == 2 and self.projection.shape[:1] == self.mean.shape
        fits = fits and self.projection.size > 0 and self.width % BLOCK == 0
        require(fits, "the encoder's projection is malformed")
        require(self.recipe in RECIPES, "the encoder has a recipe that this release lacks")

    @property
    def width(self) -> int:
        return self.projection.shape[1]

    def summary(self) -> dict[str, Any]:
        return {"encoder": self.name}

    def vectors(self, forms: list[str], batch: Batch) -> F32:
        sentences = [forms[a:b] for a, b in pairwise(batch.offsets.tolist())]
        return self.project(self.load().encode(sentences))

    def project(self, states: F32) -> F32:
        if not RECIPES[self.recipe].quantises_projection or not len(states):
            return product(states - self.mean, self.projection)
        sizes, projection = self._quantised
        return projection.after((states - self.mean) * sizes)

    @cached_property
    def _quantised(self) -> tuple[F32, Quantised]:
        """A few states are far larger than the rest, so each takes on the size of its weights."""
        sizes = np.abs(self.projection).max(axis=1).clip(1e-12)
        return sizes, Quantised(self.projection / sizes[:, None])

    def read_text(self, texts: Sequence[str]) -> tuple[F32, list[I32]]:
        return self.load().read_text(texts)

    def load(self, report: Report = silent) -> Any:
        from tridep.nn.encoder.encoder import Encoder

        with self._lock:
            if self.encoder is None:
                name = os.environ.get("TRIDEP_ENCODER") or self.name
                revision = self.revision if name == self.name else ""
                encoder = Encoder(
                    name,
                    self.recipe,
                    revision=revision,
                    fingerprint=self.fingerprint,
                    report=report,
                )
                if (encoder.fingerprint, encoder.width) != (self.fingerprint, len(self.mean)):
                    raise ModelError(
                        f"the encoder {encoder.name} is not the one that this model was trained "
                        "on. Set TRIDEP_ENCODER to a copy of that one, or train the model again."
                    )
                self.encoder = encoder
        return self.encoder
