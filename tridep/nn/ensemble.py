"""Networks whose scores are averaged, and the pretrained vectors that they read."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from tridep.core.batch import Batch
from tridep.errors import require
from tridep.kernels.forms import Forms
from tridep.kernels.neural.trunk import Trunk
from tridep.nn.network import H, Network
from tridep.nn.pretrained import Pretrained

MOST_NETWORKS = 5
BATCH_WORDS = 2000  # their first products then stay in the cache


@dataclass
class Ensemble:
    """The `networks` take the columns of `pretrained` in turn. The last may get none."""

    networks: list[Network]
    pretrained: Pretrained | None

    def __post_init__(self) -> None:
        require(0 < len(self.networks) <= MOST_NETWORKS, "it has too few or too many networks")
        widths = [network.embeddings.width for network in self.networks]
        if self.pretrained:
            readers = self.pretrained.width // widths[0]
            fits = (
                self.pretrained.width == sum(widths[:readers]) and len(set(widths[:readers])) == 1
            )
            require(fits, "the networks do not fit their pretrained vectors")

    def reads_pretrained(self, slot: int) -> bool:
        width = self.networks[0].embeddings.width
        return bool(self.pretrained and slot < self.pretrained.width // width)

    def trunks(self) -> list[Trunk]:
        """One thread's stages."""
        slots = (slot if self.reads_pretrained(slot) else -1 for slot in range(len(self.networks)))
        return list(map(Network.stage, self.networks, slots))

    def encoder(self) -> Pretrained | None:
        return self.pretrained if self.pretrained and self.pretrained.is_contextual else None

    def attach(self, forms: Forms, batch: Batch) -> Batch:
        return self.pretrained.attach(forms, batch) if self.pretrained else batch

    def heads(self, kind: type[H], trunks: Iterable[Trunk]) -> list[tuple[H, Trunk]]:
        """Each head of this kind, with the trunk that it reads."""
        pairs = zip(self.networks, trunks)
        return [(head, trunk) for network, trunk in pairs if (head := network.head(kind))]

    def summary(self) -> dict[str, Any]:
        described = [
            f"{len(network.lstms) // 2} BiLSTM layers of {network.size}"
            for network in self.networks
        ]
        return {"networks": described} | (self.pretrained.summary() if self.pretrained else {})
