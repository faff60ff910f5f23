"""The flags of PCFG-LA, and the effort of each preset."""

from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from tridep.errors import UsageError
from tridep.methods.pcfgla.grammar import MAX_CYCLES, MAX_GRAMMARS

UnknownModel = Literal["class", "signature", "first-character", "last-character"]


class Effort(NamedTuple):
    grammars: int
    most_cycles: int
    iterations: int


FRUGAL, USUAL, THOROUGH = Effort(1, 3, 12), Effort(1, 6, 20), Effort(5, 6, 20)


def _option(default: Any, help_: str) -> Any:
    return field(default=default, metadata={"help": help_})


@dataclass(frozen=True)
class Options:
    cycles: int | None = _option(None, "split-merge cycles, 0 to 6 (default: chosen on dev)")
    grammars: int | None = _option(None, "grammars in the product (default: by the preset)")
    iterations: int | None = _option(None, "steps of EM after a split (default: by the preset)")
    merge: float = _option(0.5, "the share of each cycle's splits that is merged back")
    smoothing: float = _option(0.1, "the share that a subsymbol takes from its symbol's mean")
    binarize: Literal["left", "right"] | None = _option(
        None, "which end of a phrase is joined first (default: chosen on dev)"
    )
    unknown_words: UnknownModel | None = _option(
        None, "the model of unknown words (default: chosen on dev)"
    )
    self_training: int = _option(400_000, "with --raw, the most words to parse and learn from")
    graph_weight: float | None = _option(
        None, "with --raw, the graph's share for unknown words, 0 to 1 (default: chosen on dev)"
    )
    graph_smoothness: float = _option(0.5, "with --raw, the weight of agreement along edges")
    graph_sparsity: float = _option(0.01, "with --raw, the weight of the sparsity penalty")

    def __post_init__(self) -> None:
        for name, least, most in [
            ("cycles", 0, MAX_CYCLES),
            ("grammars", 1, MAX_GRAMMARS),
            ("iterations", 1, 1000),
            ("merge", 0, 1),
            ("smoothing", 0, 1),
            ("self_training", 0, 10_000_000),
            ("graph_weight", 0, 1),
            ("graph_smoothness", 0.001, 1000),
            ("graph_sparsity", 0, 1),
        ]:
            value = getattr(self, name)
            if value is not None and not least <= value <= most:
                flag = name.replace("_", "-")
                raise UsageError(f"--{flag} is {value}, but must be from {least} to {most}.")
