from tridep.arrays import I32, U32
from tridep.kernels.dependency.scorer import Scorer
from tridep.kernels.keys import KeyMaker

def arc_features(
    scorer: Scorer,
    atoms: U32,
    offsets: I32,
    sentences: I32,
    heads: I32,
    dependents: I32,
    whole: bool = False,
) -> tuple[U32, I32]:
    """`sentences`, `heads` and `dependents` are (arcs,). The last two are positions."""

def role_keys(maker: KeyMaker, atoms: U32, offsets: I32, sentences: I32, roles: I32) -> U32:
    """`sentences` is (rows,), `roles` (rows, the maker's roles), the result (rows, templates)."""
